package io.quadsieve.core.filter;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.pattern.KeyPattern;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Plain Bloom filters of the subjects and objects of 64 groups, sliced so that three reads test a
 * term against all of them. Groups have a bounded size, so their filters can have one length. One
 * of 150,000 quads errs about once in a hundred.
 *
 * <p>One thread writes; any thread may read. Bits are set before their data is published, and are
 * cleared only when a store is rewritten. Readers from before that get "maybe".
 */
public final class Shelf {
  public static final int GROUPS = Long.SIZE;

  private static final int POSITION_BITS = 20;
  private static final int LENGTH = 1 << POSITION_BITS;
  private static final int PROBES = 3;

  /** The size of one group's filter. */
  public static final int FILTER_BYTES = LENGTH / Byte.SIZE;

  private final ByteBuffer words;
  private final AtomicLongArray clearingsByColumn = new AtomicLongArray(GROUPS);
  private final AtomicLong clearings = new AtomicLong();
  private final int[] bitsByColumn = new int[GROUPS];

  /** A group's filter as it was when it had been cleared so many times. */
  public record Column(Shelf shelf, int index, long clearings) {
    public void add(long key) {
      for (int probe = 0; probe < PROBES; probe++) {
        shelf.set(position(key, probe), index);
      }
    }

    /**
     * Takes over a filter that {@link Shelf#mark} filled, and drops other bits once they are many.
     */
    public Column reset(ByteBuffer filter) {
      return shelf.reset(index, filter);
    }

    public boolean mayHold(long key) {
      return (shelf.holders(key) >>> index & 1) != 0 || !isCurrent();
    }

    /** Whether no bit has been cleared since this was handed out. */
    public boolean isCurrent() {
      VarHandle.loadLoadFence();
      return shelf.clearingsByColumn.get(index) == clearings;
    }
  }

  Shelf(OffHeap memory) {
    words = memory.lasting((long) LENGTH * Long.BYTES);
  }

  /** Whether the keys of this pattern are the ones that shelves hold. */
  public static boolean takes(KeyPattern pattern) {
    return pattern == KeyPattern.S || pattern == KeyPattern.O;
  }

  /** Adds a key to a filter of {@link #FILTER_BYTES} that stands alone, as it is stored. */
  public static void mark(ByteBuffer filter, long key) {
    for (int probe = 0; probe < PROBES; probe++) {
      int position = position(key, probe);
      filter.put(position >>> 3, (byte) (filter.get(position >>> 3) | 1 << (position & 7)));
    }
  }

  /** A bit for each column that may hold the key. */
  public long holders(long key) {
    long holders = -1;
    for (int probe = 0; probe < PROBES; probe++) {
      holders &= words.getLong(position(key, probe) * Long.BYTES);
    }
    return holders;
  }

  /** While this stays the same, every column that was current stays so. */
  public long clearings() {
    VarHandle.loadLoadFence();
    return clearings.get();
  }

  Column column(int index) {
    return new Column(this, index, clearingsByColumn.get(index));
  }

  private Column reset(int index, ByteBuffer filter) {
    BitSet wanted = BitSet.valueOf(filter);
    wanted.stream().forEach(position -> set(position, index));
    int bits = wanted.cardinality();
    if (bitsByColumn[index] > bits + bits / 4) {
      clearingsByColumn.incrementAndGet(index);
      clearings.incrementAndGet();
      for (int position = 0; position < LENGTH; position++) {
        long word = words.getLong(position * Long.BYTES);
        if ((word >>> index & 1) != 0 && !wanted.get(position)) {
          words.putLong(position * Long.BYTES, word & ~(1L << index));
        }
      }
      bitsByColumn[index] = bits;
    }
    return column(index);
  }

  private void set(int position, int index) {
    long word = words.getLong(position * Long.BYTES);
    bitsByColumn[index] += (int) (~word >>> index & 1);
    words.putLong(position * Long.BYTES, word | 1L << index);
  }

  private static int position(long key, int probe) {
    return (int) (key >>> (probe * POSITION_BITS)) & (LENGTH - 1);
  }
}
