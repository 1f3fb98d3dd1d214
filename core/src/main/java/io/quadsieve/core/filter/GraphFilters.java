package io.quadsieve.core.filter;

import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/**
 * One plain Bloom filter for each of many graphs, over the keys of all seven patterns, with an
 * error rate under 2.4%. Graphs whose filters have the same length share a slab, which holds bit 0
 * of all of them, then bit 1, and so on: four reads test a key against 64 graphs.
 *
 * <p>One thread fills it; after that it does not change. Stored as the slab count, and for each
 * slab its filter length, its graph count, their slots (all int), and its bits (long).
 */
public final class GraphFilters {
  private static final int BITS_PER_KEY = 8;
  private static final int MIN_BITS = 96;
  private static final int MAX_BITS = Integer.MAX_VALUE;
  private static final long LOW_HALF = 0xFFFFFFFFL;

  private record Slab(int length, int[] slots, long[] bits) {
    Slab(int length, int[] slots) {
      this(length, slots, new long[Math.toIntExact((long) length * slots.length / Long.SIZE + 2)]);
    }

    long row(long spread) {
      return ((spread * length) >>> 32) * slots.length;
    }

    void set(long bit) {
      bits[(int) (bit >>> 6)] |= 1L << bit;
    }

    /** A bit for each of 64 graphs, from that column on. */
    long holders(long key, int column) {
      long second = HashCommon.murmurHash3(key);
      return wordAt(row(key >>> 32) + column)
          & wordAt(row(key & LOW_HALF) + column)
          & wordAt(row(second >>> 32) + column)
          & wordAt(row(second & LOW_HALF) + column);
    }

    long wordAt(long bit) {
      int word = (int) (bit >>> 6);
      return (bits[word] >>> bit) | (bits[word + 1] << 1 << ~bit);
    }
  }

  private final Slab[] slabs;

  private GraphFilters(Slab[] slabs) {
    this.slabs = slabs;
  }

  /**
   * Sizes the filters first and takes their keys second. Graphs are numbered as they were given.
   */
  public static final class Builder {
    private final Slab[] slabOfGraph;
    private final int[] columnOfGraph;
    private final Slab[] slabs;

    public Builder(int[] slots, long[] distinctKeys) {
      Map<Integer, IntArrayList> graphsByLength = new TreeMap<>();
      for (int graph = 0; graph < slots.length; graph++) {
        graphsByLength
            .computeIfAbsent(lengthFor(distinctKeys[graph]), length -> new IntArrayList())
            .add(graph);
      }
      slabOfGraph = new Slab[slots.length];
      columnOfGraph = new int[slots.length];
      slabs = new Slab[graphsByLength.size()];
      int next = 0;
      for (Map.Entry<Integer, IntArrayList> entry : graphsByLength.entrySet()) {
        IntArrayList graphs = entry.getValue();
        Slab slab = new Slab(entry.getKey(), new int[graphs.size()]);
        for (int column = 0; column < graphs.size(); column++) {
          int graph = graphs.getInt(column);
          slab.slots[column] = slots[graph];
          slabOfGraph[graph] = slab;
          columnOfGraph[graph] = column;
        }
        slabs[next++] = slab;
      }
    }

    public void add(int graph, long key) {
      Slab slab = slabOfGraph[graph];
      int column = columnOfGraph[graph];
      long second = HashCommon.murmurHash3(key);
      slab.set(slab.row(key >>> 32) + column);
      slab.set(slab.row(key & LOW_HALF) + column);
      slab.set(slab.row(second >>> 32) + column);
      slab.set(slab.row(second & LOW_HALF) + column);
    }

    public GraphFilters build() {
      return new GraphFilters(slabs);
    }

    private static int lengthFor(long keys) {
      long length = MIN_BITS;
      while (length < keys * BITS_PER_KEY) {
        length += length / 2;
      }
      return (int) Math.min(length, MAX_BITS);
    }
  }

  /** Sets the bit of every slot whose graph may hold all the keys. Rare keys are best first. */
  public void markHolders(long[] keys, long[] slotBits) {
    for (Slab slab : slabs) {
      int[] slots = slab.slots;
      for (int column = 0; column < slots.length; column += Long.SIZE) {
        long holders = -1L >>> Math.max(0, Long.SIZE - (slots.length - column));
        for (int i = 0; holders != 0 && i < keys.length; i++) {
          holders &= slab.holders(keys[i], column);
        }
        for (; holders != 0; holders &= holders - 1) {
          int slot = slots[column + Long.numberOfTrailingZeros(holders)];
          slotBits[slot >>> 6] |= 1L << slot;
        }
      }
    }
  }

  public long bytes() {
    long bytes = 0;
    for (Slab slab : slabs) {
      bytes += (long) Long.BYTES * slab.bits.length + (long) Integer.BYTES * slab.slots.length;
    }
    return bytes;
  }

  public static GraphFilters read(DataInput in) throws IOException {
    Slab[] slabs = new Slab[in.readInt()];
    for (int index = 0; index < slabs.length; index++) {
      Slab slab = new Slab(in.readInt(), new int[in.readInt()]);
      for (int column = 0; column < slab.slots.length; column++) {
        slab.slots[column] = in.readInt();
      }
      for (int word = 0; word < slab.bits.length; word++) {
        slab.bits[word] = in.readLong();
      }
      slabs[index] = slab;
    }
    return new GraphFilters(slabs);
  }

  public void write(DataOutput out) throws IOException {
    out.writeInt(slabs.length);
    for (Slab slab : slabs) {
      out.writeInt(slab.length);
      out.writeInt(slab.slots.length);
      for (int slot : slab.slots) {
        out.writeInt(slot);
      }
      for (long word : slab.bits) {
        out.writeLong(word);
      }
    }
  }
}
