package io.quadsieve.sparql.runtime;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.budget.LongStore;
import it.unimi.dsi.fastutil.HashCommon;

/**
 * The engine's hash table. It numbers distinct keys in the order in which they come, and keeps a
 * few longs for each. Keys are found by their terms' hashes and confirmed by their bytes. It spills
 * with its stores. One thread adds; once it is done, any may search.
 */
public final class RowTable implements AutoCloseable {
  private static final int MOST_ENTRIES = 1 << 30;
  private static final long HIGH_HALF = -1L << 32;
  private static final int KEYS_AT_ONCE = 32;

  /** Gives the keys for {@link #addAll}. */
  @FunctionalInterface
  public interface Keys {
    void read(int index, long[] into);
  }

  private final Budget budget;
  private final String purpose;
  private final int keys;
  private final int stride;
  private final boolean byTerm;
  private final LongStore entries;

  /** Each holds the high half of a hash, and an entry's number plus one. At most half are used. */
  private LongStore cells;

  private long mask = -1;
  private int size;

  public RowTable(Budget budget, String purpose, int keys, int fields) {
    this(budget, purpose, keys, fields, true);
  }

  private RowTable(Budget budget, String purpose, int keys, int fields, boolean byTerm) {
    this.budget = budget;
    this.purpose = purpose;
    this.keys = keys;
    this.byTerm = byTerm;
    stride = keys + fields;
    entries = new LongStore(budget, purpose);
    cells = new LongStore(budget, purpose);
  }

  /** A table that reads no terms, and so may hold one key several times under different ids. */
  public static RowTable byId(Budget budget, String purpose, int keys, int fields) {
    return new RowTable(budget, purpose, keys, fields, false);
  }

  public int size() {
    return size;
  }

  /** The number of the key's entry, or -1. */
  public int find(TermCache terms, long[] key) {
    return size == 0 ? -1 : (int) cells.get(locate(terms, key, hash(terms, key))) - 1;
  }

  /** The number of the key's entry, which is {@link #size} if the key is new. */
  public int add(TermCache terms, long[] key) {
    return add(terms, key, hash(terms, key));
  }

  /** The same for so many keys in their order. It is quicker, as the waits for memory overlap. */
  public int[] addAll(TermCache terms, int count, Keys source) {
    int[] numbers = new int[count];
    long[] key = new long[keys];
    long[] hashes = new long[Math.min(count, KEYS_AT_ONCE)];
    for (int from = 0; from < count; from += hashes.length) {
      int length = Math.min(hashes.length, count - from);
      for (int at = 0; at < length; at++) {
        source.read(from + at, key);
        hashes[at] = hash(terms, key);
      }
      for (int at = 0; size > 0 && at < length; at++) {
        // It is stored only so that the compiler keeps the read.
        numbers[from + at] = (int) cells.get(home(hashes[at]));
      }
      for (int at = 0; at < length; at++) {
        source.read(from + at, key);
        numbers[from + at] = add(terms, key, hashes[at]);
      }
    }
    return numbers;
  }

  private int add(TermCache terms, long[] key, long hash) {
    if (2L * size > mask) {
      grow();
    }
    long place = locate(terms, key, hash);
    long cell = cells.get(place);
    if (cell != 0) {
      return (int) cell - 1;
    }
    long start = (long) size * stride;
    entries.ensure(start + stride);
    for (int i = 0; i < keys; i++) {
      entries.set(start + i, key[i]);
    }
    cells.set(place, hash | ++size);
    return size - 1;
  }

  /** Adds the key, and returns whether it is new. */
  public boolean isNew(TermCache terms, long[] key) {
    int before = size;
    return add(terms, key) == before;
  }

  public long key(int entry, int column) {
    return entries.get((long) entry * stride + column);
  }

  /** One of an entry's own longs, which start as zero. */
  public long field(int entry, int field) {
    return entries.get((long) entry * stride + keys + field);
  }

  public void setField(int entry, int field, long value) {
    entries.set((long) entry * stride + keys + field, value);
  }

  /** Gives its memory back, and leaves an empty table. */
  @Override
  public void close() {
    entries.close();
    cells.close();
    mask = -1;
    size = 0;
  }

  private long hash(TermCache terms, long[] key) {
    long hash = 0;
    for (int i = 0; i < keys; i++) {
      hash = HashCommon.mix(hash + (byTerm ? terms.hash(key[i]) : key[i]));
    }
    return hash * 0x9E3779B97F4A7C15L & HIGH_HALF;
  }

  /** Cells are in the order of their hashes, so growing reads and writes them in sequence. */
  private long home(long hash) {
    return hash >>> Long.numberOfLeadingZeros(mask);
  }

  private long locate(TermCache terms, long[] key, long hash) {
    for (long place = home(hash); ; place = (place + 1) & mask) {
      long cell = cells.get(place);
      if (cell == 0 || ((cell & HIGH_HALF) == hash && matches(terms, (int) cell - 1, key))) {
        return place;
      }
    }
  }

  private boolean matches(TermCache terms, int entry, long[] key) {
    for (int i = 0; i < keys; i++) {
      long id = key(entry, i);
      if (id != key[i] && !(byTerm && terms.same(id, key[i]))) {
        return false;
      }
    }
    return true;
  }

  private void grow() {
    if (size >= MOST_ENTRIES) {
      throw new QuadsieveException(
          Fault.LIMIT, "The query needs more than a billion entries " + purpose);
    }
    long length = mask + 1;
    try (LongStore old = cells) {
      mask = length == 0 ? 15 : (length < 1 << 16 ? 4 : 2) * length - 1;
      cells = new LongStore(budget, purpose);
      cells.ensure(mask + 1);
      for (long from = 0; from < length; from++) {
        long cell = old.get(from);
        if (cell != 0) {
          long place = home(cell & HIGH_HALF);
          while (cells.get(place) != 0) {
            place = (place + 1) & mask;
          }
          cells.set(place, cell);
        }
      }
    }
  }
}
