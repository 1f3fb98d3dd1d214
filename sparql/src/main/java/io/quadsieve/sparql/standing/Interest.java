package io.quadsieve.sparql.standing;

import java.util.List;

/**
 * The changes that may alter one part of a query: those that meet one of the triggers, in a graph
 * that holds all the required keys before the change or after it.
 */
public record Interest(List<Trigger> triggers, List<Trigger> required) {}
