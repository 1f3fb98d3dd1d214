package io.quadsieve.query.live;

import io.quadsieve.core.shard.ChangeListener;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Where a node's shards report their changes to subscriptions. It is made before the indexer, so
 * that no change is ever seen from its middle. Safe for any thread.
 */
public final class ChangeTaps {
  private final WatchIndex index = new WatchIndex();
  private final Map<Integer, ShardTap> taps = new ConcurrentHashMap<>();

  /** What must hear of every change to this shard. */
  public ChangeListener listener(int shard) {
    return tap(shard);
  }

  ShardTap tap(int shard) {
    return taps.computeIfAbsent(shard, number -> new ShardTap(number, index));
  }

  WatchIndex index() {
    return index;
  }
}
