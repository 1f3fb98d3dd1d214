package io.quadsieve.core.shard;

import io.quadsieve.core.term.Term;

/**
 * A Bloom filter of the names that a shard has had since it was opened. It spares a new graph the
 * search for its record, which is the slowest read of the state. Its size is fixed, so with very
 * many graphs it only says "maybe" more often. For one thread.
 */
final class NameFilter {
  private static final int MOST_WORDS = 1 << 20;

  private final long[] words;

  NameFilter(long bytes) {
    words = new long[(int) Math.min(MOST_WORDS, 1 + bytes / Long.BYTES)];
  }

  void add(Term name) {
    words[place(name)] |= bits(name);
  }

  boolean mayHold(Term name) {
    return (bits(name) & ~words[place(name)]) == 0;
  }

  private int place(Term name) {
    return (int) (((name.hash() >>> Integer.SIZE) * words.length) >>> Integer.SIZE);
  }

  /** A shift takes the lowest six bits of its distance. */
  private static long bits(Term name) {
    return 1L << name.hash() | 1L << (name.hash() >>> 6);
  }
}
