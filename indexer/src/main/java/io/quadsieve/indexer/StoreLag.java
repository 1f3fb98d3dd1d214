package io.quadsieve.indexer;

/** How far a standby's stores are behind its state, in changelog offsets. Safe for any thread. */
final class StoreLag {
  static final long FEW_RECORDS = 1000;

  /** Under steady writes a large shard is always behind by the time that one look at it takes. */
  private static final int SMALL_SHARE = 100;

  private volatile long loaded;
  private volatile long built;

  /** Stores that lie on disk count for nothing until they have been compared with the state. */
  StoreLag(long loaded) {
    this.loaded = loaded;
  }

  long loaded() {
    return loaded;
  }

  void loaded(long offset) {
    loaded = offset;
  }

  void built(long offset) {
    built = offset;
  }

  boolean isSmall() {
    return loaded - built <= Math.max(FEW_RECORDS, loaded / SMALL_SHARE);
  }
}
