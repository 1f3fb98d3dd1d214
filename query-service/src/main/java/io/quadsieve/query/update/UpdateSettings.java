package io.quadsieve.query.update;

/**
 * What update operations mean where stores differ.
 *
 * @param createMayFindGraph whether CREATE GRAPH succeeds on a graph that exists
 * @param deleteFromUnion whether a DELETE without GRAPH applies to all graphs, where queries read
 *     their union
 */
public record UpdateSettings(boolean createMayFindGraph, boolean deleteFromUnion) {}
