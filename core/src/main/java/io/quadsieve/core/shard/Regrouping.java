package io.quadsieve.core.shard;

import io.quadsieve.core.aggregate.Aggregates;
import io.quadsieve.core.aggregate.GraphRecord;
import io.quadsieve.core.grouping.Grouping;
import io.quadsieve.core.grouping.Placement;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.store.GroupStores;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.LongPredicate;

/**
 * The work between changes: graphs follow their merged components, and drifted ones are placed
 * again.
 */
final class Regrouping {
  private static final int STRAGGLERS_PER_STEP = 8;

  /** The others are noticed again at their next change. */
  private static final int DRIFTED_AT_MOST = 10_000;

  private final KeyValueState state;
  private final Aggregates aggregates;
  private final Grouping grouping;
  private final GroupStores stores;
  private final ShardSettings settings;
  private final Set<Term> drifted = new LinkedHashSet<>();
  private long moves;

  Regrouping(
      KeyValueState state,
      Aggregates aggregates,
      Grouping grouping,
      GroupStores stores,
      ShardSettings settings) {
    this.state = state;
    this.aggregates = aggregates;
    this.grouping = grouping;
    this.stores = stores;
    this.settings = settings;
  }

  /** Remembers the graph if it needs to be placed again. */
  void notice(GraphRecord graph) {
    if (needsPlacing(graph) && drifted.size() < DRIFTED_AT_MOST) {
      drifted.add(graph.name());
    }
  }

  boolean hasWork() {
    return grouping.hasUnfinishedMerges() || !drifted.isEmpty();
  }

  /**
   * Moves a few graphs, and places one again. A graph is handled whole, so this stops before one
   * that would make the step long.
   *
   * @param isLong is given the quads that the step would then have handled
   * @return false if it stopped before its first graph for that reason
   */
  boolean step(LongPredicate isLong) {
    long quads = 0;
    for (Term name : grouping.stragglers(STRAGGLERS_PER_STEP)) {
      GraphRecord graph = aggregates.find(name);
      if (graph != null && isLong.test(quads + graph.content().quads())) {
        return quads > 0;
      }
      grouping.detachStraggler(name);
      if (graph != null) {
        quads += graph.content().quads();
        move(graph, grouping.follow(name, graph.number(), graph.placement()));
      }
    }
    if (drifted.isEmpty()) {
      return true;
    }
    Term name = drifted.iterator().next();
    GraphRecord graph = aggregates.find(name);
    if (graph != null && needsPlacing(graph)) {
      if (isLong.test(quads + graph.content().quads())) {
        return quads > 0;
      }
      placeAgain(graph);
    }
    drifted.remove(name);
    return true;
  }

  long moves() {
    return moves;
  }

  private boolean needsPlacing(GraphRecord graph) {
    return graph.hasDrifted() && !grouping.fillsGroup(graph.placement(), graph.content().quads());
  }

  private void placeAgain(GraphRecord graph) {
    GraphSummary summary = new GraphSummary(settings);
    for (Triples triples : stores.read(graph.group(), graph.name())) {
      state.betweenBatches();
      summary.add(KeyedTriples.of(triples));
    }
    if (summary.quads() != graph.content().quads()) {
      // It could not be restored.
      return;
    }
    graph.markPlaced();
    long[] buckets = summary.buckets();
    Placement present = graph.placement();
    move(
        graph,
        grouping.stillFits(present, buckets)
            ? present
            : grouping.place(graph.name(), graph.number(), summary.size(), buckets, present));
  }

  private void move(GraphRecord graph, Placement target) {
    if (target.group() != graph.group()) {
      for (Triples triples : stores.read(graph.group(), graph.name())) {
        state.betweenBatches();
        KeyedTriples batch = KeyedTriples.of(triples);
        stores.change(target.group(), graph.name(), batch, true);
        stores.change(graph.group(), graph.name(), batch, false);
      }
      moves++;
    }
    graph.moveTo(target);
    aggregates.save(graph);
  }
}
