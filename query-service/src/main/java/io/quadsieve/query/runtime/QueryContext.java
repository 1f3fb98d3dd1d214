package io.quadsieve.query.runtime;

import io.quadsieve.query.pruning.Source;
import io.quadsieve.sparql.dataset.FilterLevel;
import java.util.List;
import org.apache.jena.sparql.util.Context;
import org.jspecify.annotations.Nullable;

/**
 * What all the threads of one query share.
 *
 * @param sources the groups on this node
 * @param uses for each slot of a row, how often the query mentions its variable
 * @param functions what ARQ's functions look up, such as the time of the query
 * @param peers null if this node has all the shards
 */
public record QueryContext(
    List<Source> sources,
    FilterLevel filters,
    int[] uses,
    Budget budget,
    Workers workers,
    Context functions,
    @Nullable Peers peers) {}
