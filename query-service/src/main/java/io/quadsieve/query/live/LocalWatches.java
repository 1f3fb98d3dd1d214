package io.quadsieve.query.live;

import io.quadsieve.core.shard.LocalShards;
import io.quadsieve.sparql.standing.StandingQuery;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** What the watches on a node's own shards have in common. */
record LocalWatches(
    LocalShards shards,
    ChangeTaps taps,
    LiveThreads threads,
    LiveMemory memory,
    LongAdder graphEvaluations) {

  /**
   * Starts a watch, or throws if one of the shards is not served here.
   *
   * @param byGraph whether it reports rows, or only that it was touched
   */
  Watch open(StandingQuery query, boolean byGraph, List<Integer> own, Watch.Receiver receiver) {
    LocalWatch watch = new LocalWatch(this, query, byGraph, own, receiver);
    watch.open();
    return watch;
  }

  /** Ends the watches on shards that have left this node. */
  void loseAbsentShards() {
    for (int shard = 0; shard < shards.shardCount(); shard++) {
      if (shards.snapshot(shard).isEmpty()) {
        taps.tap(shard).loseWatches();
      }
    }
  }
}
