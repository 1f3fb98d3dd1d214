package io.quadsieve.sparql.scan;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;

/** The matches of a range, chained by the node id in one position. Each keeps the id in another. */
final class RangeIndex {
  /** At most, for each match. */
  static final int BYTES = 64;

  final int keyPosition;

  /** A link is the number of a match plus one, and 0 at the end of a chain. */
  private final Long2IntOpenHashMap firstLinks;

  private final long[] values;
  private final int[] next;
  private final int[] lengths;

  RangeIndex(Range range, int keyPosition, int valuePosition) {
    this.keyPosition = keyPosition;
    int size = (int) range.size();
    firstLinks = new Long2IntOpenHashMap(size, 0.5f);
    values = new long[size + 1];
    next = new int[size + 1];
    lengths = new int[size + 1];
    range.rewind();
    for (int link = 1; range.next(); link++) {
      values[link] = range.id(valuePosition);
      next[link] = firstLinks.put(range.id(keyPosition), link);
      lengths[link] = lengths[next[link]] + 1;
    }
  }

  int first(long key) {
    return firstLinks.get(key);
  }

  /** The number of matches from this link to the end of its chain. */
  int length(int link) {
    return lengths[link];
  }

  int next(int link) {
    return next[link];
  }

  long value(int link) {
    return values[link];
  }
}
