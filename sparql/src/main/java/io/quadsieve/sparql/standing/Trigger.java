package io.quadsieve.sparql.standing;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/**
 * A kind of change that may alter an answer.
 *
 * @param graph the graph in which it must happen; null for any
 * @param namedOnly whether "any" leaves out the unnamed graph
 * @param shape null if every change there counts
 * @param key the key of that shape that one of the change's triples must have
 */
public record Trigger(
    @Nullable Term graph, boolean namedOnly, @Nullable KeyPattern shape, long key) {}
