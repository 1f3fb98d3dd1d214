package io.quadsieve.core.filter;

import io.quadsieve.core.file.SectionReader;
import io.quadsieve.core.file.SectionWriter;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * One plain Bloom filter for each of many graphs, over the keys of all seven patterns, with an
 * error rate under 2.4%. Graphs whose filters have the same length share a slab, which holds bit 0
 * of all of them, then bit 1, and so on: four reads test a key against 64 graphs.
 *
 * <p>One thread fills it; after that it does not change. Stored as two sections. The first has each
 * slab's filter length and graph count. The second has for each slab its bits (long) and then its
 * slots (int), padded to 8 bytes.
 */
public final class GraphFilters {
  private static final int BITS_PER_KEY = 8;
  private static final int MIN_BITS = 96;
  private static final int MAX_BITS = Integer.MAX_VALUE;
  private static final long LOW_HALF = 0xFFFFFFFFL;

  public static final GraphFilters NONE = new GraphFilters(new long[0], ByteBuffer.allocate(0));

  private record Slab(int length, int graphs, ByteBuffer bytes) {
    static long bytes(long length, long graphs) {
      return (length * graphs / Long.SIZE + 2 + (graphs + 1) / 2) * Long.BYTES;
    }

    int slotAddress(int column) {
      return bytes.limit() - (graphs + 1) / 2 * Long.BYTES + column * Integer.BYTES;
    }

    long row(long spread) {
      return ((spread * length) >>> 32) * graphs;
    }

    void set(long bit) {
      int at = (int) (bit >>> 6) * Long.BYTES;
      bytes.putLong(at, bytes.getLong(at) | 1L << bit);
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
      int at = (int) (bit >>> 6) * Long.BYTES;
      return (bytes.getLong(at) >>> bit) | (bytes.getLong(at + Long.BYTES) << 1 << ~bit);
    }
  }

  private final long[] shapes;
  private final ByteBuffer bytes;
  private final Slab[] slabs;

  private GraphFilters(long[] shapes, ByteBuffer bytes) {
    this.shapes = shapes;
    this.bytes = bytes;
    slabs = new Slab[shapes.length / 2];
    int at = 0;
    for (int index = 0; index < slabs.length; index++) {
      int length = (int) shapes[2 * index];
      int graphs = (int) shapes[2 * index + 1];
      int size = (int) Slab.bytes(length, graphs);
      slabs[index] = new Slab(length, graphs, bytes.slice(at, size).order(ByteOrder.LITTLE_ENDIAN));
      at += size;
    }
  }

  /**
   * Sizes the filters first and takes their keys second. Graphs are numbered as they were given.
   */
  public static final class Builder {
    private final Slab[] slabOfGraph;
    private final int[] columnOfGraph;
    private final GraphFilters filters;

    public Builder(int[] slots, long[] distinctKeys, IntFunction<ByteBuffer> memory) {
      Map<Integer, IntArrayList> graphsByLength = new TreeMap<>();
      for (int graph = 0; graph < slots.length; graph++) {
        graphsByLength
            .computeIfAbsent(lengthFor(distinctKeys[graph]), length -> new IntArrayList())
            .add(graph);
      }
      LongArrayList shapes = new LongArrayList();
      long bytes = 0;
      for (Map.Entry<Integer, IntArrayList> entry : graphsByLength.entrySet()) {
        shapes.addAll(LongArrayList.of(entry.getKey(), entry.getValue().size()));
        bytes += Slab.bytes(entry.getKey(), entry.getValue().size());
      }
      filters = new GraphFilters(shapes.toLongArray(), memory.apply(Math.toIntExact(bytes)));
      slabOfGraph = new Slab[slots.length];
      columnOfGraph = new int[slots.length];
      int next = 0;
      for (IntArrayList graphs : graphsByLength.values()) {
        Slab slab = filters.slabs[next++];
        for (int column = 0; column < graphs.size(); column++) {
          int graph = graphs.getInt(column);
          slab.bytes.putInt(slab.slotAddress(column), slots[graph]);
          slabOfGraph[graph] = slab;
          columnOfGraph[graph] = column;
        }
      }
    }

    public void add(int graph, long[] keys, int count) {
      Slab slab = slabOfGraph[graph];
      int column = columnOfGraph[graph];
      for (int at = 0; at < count; at++) {
        long key = keys[at];
        long second = HashCommon.murmurHash3(key);
        slab.set(slab.row(key >>> 32) + column);
        slab.set(slab.row(key & LOW_HALF) + column);
        slab.set(slab.row(second >>> 32) + column);
        slab.set(slab.row(second & LOW_HALF) + column);
      }
    }

    public void addEveryKey(int graph) {
      Slab slab = slabOfGraph[graph];
      for (long row = 0; row < slab.length; row++) {
        slab.set(row * slab.graphs + columnOfGraph[graph]);
      }
    }

    public GraphFilters build() {
      return filters;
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
      for (int column = 0; column < slab.graphs; column += Long.SIZE) {
        long holders = -1L >>> Math.max(0, Long.SIZE - (slab.graphs - column));
        for (int i = 0; holders != 0 && i < keys.length; i++) {
          holders &= slab.holders(keys[i], column);
        }
        for (; holders != 0; holders &= holders - 1) {
          int slot =
              slab.bytes.getInt(slab.slotAddress(column + Long.numberOfTrailingZeros(holders)));
          slotBits[slot >>> 6] |= 1L << slot;
        }
      }
    }
  }

  public long bytes() {
    return bytes.limit();
  }

  public static GraphFilters read(SectionReader in) throws IOException {
    return new GraphFilters(in.nextNumbers(), in.next());
  }

  public void write(SectionWriter out) throws IOException {
    out.addNumbers(shapes);
    out.add(bytes);
  }
}
