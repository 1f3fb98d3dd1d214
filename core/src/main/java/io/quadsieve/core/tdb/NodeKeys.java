package io.quadsieve.core.tdb;

import io.quadsieve.core.file.Longs;
import io.quadsieve.core.file.OffHeap;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The keys of a new node table's terms, by the terms' rank, and their order in the node index. */
final class NodeKeys {
  private static final int BUCKET_BITS_AT_MOST = 16;

  private final int size;
  private final Longs halves;
  private final OffHeap memory;

  NodeKeys(int size, OffHeap memory) {
    this.size = size;
    this.memory = memory;
    halves = new Longs(2L * size, memory);
  }

  void set(long rank, byte[] key) {
    ByteBuffer bytes = ByteBuffer.wrap(key);
    halves.set(2 * rank, bytes.getLong());
    halves.set(2 * rank + 1, bytes.getLong());
  }

  long high(long rank) {
    return halves.get(2 * rank);
  }

  long low(long rank) {
    return halves.get(2 * rank + 1);
  }

  /** Keys are hashes, so their first bits spread them over buckets that are quick to sort. */
  Longs sortedRanks() {
    int bits = Math.min(BUCKET_BITS_AT_MOST, Integer.SIZE - Integer.numberOfLeadingZeros(size));
    int[] places = new int[(1 << bits) + 1];
    for (int rank = 0; rank < size; rank++) {
      places[(int) (high(rank) >>> -bits) + 1]++;
    }
    Arrays.parallelPrefix(places, Integer::sum);
    Longs ranks = new Longs(size, memory);
    for (int rank = 0; rank < size; rank++) {
      ranks.set(places[(int) (high(rank) >>> -bits)]++, rank);
    }
    for (int bucket = 0; bucket < 1 << bits; bucket++) {
      it.unimi.dsi.fastutil.Arrays.quickSort(
          bucket == 0 ? 0 : places[bucket - 1],
          places[bucket],
          (left, right) -> compare(ranks.get(left), ranks.get(right)),
          (left, right) -> {
            long rank = ranks.get(left);
            ranks.set(left, ranks.get(right));
            ranks.set(right, rank);
          });
    }
    return ranks;
  }

  private int compare(long left, long right) {
    int order = Long.compareUnsigned(high(left), high(right));
    return order != 0 ? order : Long.compareUnsigned(low(left), low(right));
  }
}
