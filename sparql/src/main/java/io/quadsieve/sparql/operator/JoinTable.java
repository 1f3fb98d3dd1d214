package io.quadsieve.sparql.operator;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.budget.LongStore;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The rows of one side of a hash join. Any of them, and any seed, may leave keys unbound, so there
 * is an index for each set of columns that seeds bind. One thread fills it; then any may probe it.
 */
final class JoinTable implements AutoCloseable {
  private static final String PURPOSE = "for a join";
  private static final int FIRST = 0;
  private static final int WEIGHT = 1;

  private final Budget budget;
  private final Slots columns;
  private final int[] slots;
  private final int stride;
  private final LongStore cells;

  @GuardedBy("this")
  private final Map<Slots, KeyIndex> indexes = new HashMap<>();

  private long size;

  /** The rows by some of their columns, in which an unbound one is a key like any other. */
  private final class KeyIndex {
    final int[] keySlots;
    final RowTable keys;

    /** For each row, the number plus one of the next with its key. */
    final LongStore next = new LongStore(budget, PURPOSE);

    /** Each set of key columns that some row binds. */
    final List<BitSet> shapes = new ArrayList<>();

    KeyIndex(Worker worker, Slots bound) {
      keySlots = bound.toArray();
      keys = new RowTable(budget, PURPOSE, keySlots.length, 2);
      int[] places =
          Arrays.stream(keySlots).map(slot -> Arrays.binarySearch(slots, slot)).toArray();
      next.ensure(size);
      // From the last row to the first, so that each key's chain ends up in the rows' order.
      for (long last = size - 1; last >= 0; last -= Output.MOST_ROWS) {
        worker.check();
        addBackwards(worker, places, last, (int) Math.min(Output.MOST_ROWS, last + 1));
      }
    }

    private void addBackwards(Worker worker, int[] places, long last, int count) {
      int unseen = keys.size();
      int[] entries =
          keys.addAll(
              worker.terms(),
              count,
              (back, key) -> {
                for (int i = 0; i < places.length; i++) {
                  key[i] = cells.get((last - back) * stride + places[i]);
                }
              });
      for (int back = 0; back < count; back++) {
        long row = last - back;
        int entry = entries[back];
        next.set(row, keys.field(entry, FIRST));
        keys.setField(entry, FIRST, row + 1);
        keys.setField(entry, WEIGHT, Batch.plus(keys.field(entry, WEIGHT), weight(row)));
      }
      BitSet shape = new BitSet();
      for (int entry = unseen; entry < keys.size(); entry++) {
        for (int i = 0; i < places.length; i++) {
          shape.set(i, keys.key(entry, i) != Ids.UNBOUND);
        }
        if ((shapes.isEmpty() || !shapes.get(0).equals(shape)) && !shapes.contains(shape)) {
          shapes.add(GroupSource.copy(shape));
        }
      }
    }

    int find(Worker worker, Batch seeds, int seed, BitSet shape, long[] key) {
      worker.tick(2);
      for (int i = 0; i < keySlots.length; i++) {
        key[i] = shape.get(i) ? seeds.get(seed, keySlots[i]) : Ids.UNBOUND;
      }
      return keys.find(worker.terms(), key);
    }
  }

  /**
   * The entries that some ids have led to. A term has another id in each group, so finding its
   * entry compares bytes, and seeds often repeat a few terms.
   */
  private static final class RecentKeys {
    private static final int PLACES = 128;

    private final KeyIndex index;
    private final long[] ids = new long[PLACES];
    private final int[] entries = new int[PLACES];

    RecentKeys(KeyIndex index) {
      this.index = index;
    }

    static boolean pay(KeyIndex index, int seeds) {
      return seeds >= PLACES && index.keySlots.length == 1 && index.shapes.size() == 1;
    }

    int find(Worker worker, Batch seeds, int seed, long[] key) {
      long id = seeds.get(seed, index.keySlots[0]);
      int place = (int) id & (PLACES - 1);
      if (ids[place] != id) {
        ids[place] = id;
        entries[place] = index.find(worker, seeds, seed, index.shapes.get(0), key);
      } else {
        worker.tick(1);
      }
      return entries[place];
    }
  }

  JoinTable(Budget budget, Slots columns) {
    this.budget = budget;
    this.columns = columns;
    slots = columns.toArray();
    stride = slots.length + 1;
    cells = new LongStore(budget, PURPOSE);
  }

  Slots columns() {
    return columns;
  }

  long size() {
    return size;
  }

  boolean add(Batch rows) {
    cells.ensure((size + rows.size()) * stride);
    for (int row = 0; row < rows.size(); row++) {
      long start = size++ * stride;
      for (int i = 0; i < slots.length; i++) {
        cells.set(start + i, rows.get(row, slots[i]));
      }
      cells.set(start + slots.length, rows.weight(row));
    }
    return true;
  }

  /** Passes on the join of some seeds with the rows. */
  boolean probe(Worker worker, Batch seeds, int from, int to, Demand demand, Output output) {
    for (int start = from, end; start < to; start = end) {
      end = start + 1;
      while (end < to && seeds.bindAlike(start, end, slots)) {
        end++;
      }
      Slots bound = seeds.bound(start, columns);
      KeyIndex index = index(worker, bound);
      boolean countsOnly = !columns.minus(bound).meets(demand.needed());
      long[] key = new long[index.keySlots.length];
      RecentKeys recent = RecentKeys.pay(index, end - start) ? new RecentKeys(index) : null;
      for (int seed = start; seed < end; seed++) {
        for (BitSet shape : index.shapes) {
          int entry =
              recent == null
                  ? index.find(worker, seeds, seed, shape, key)
                  : recent.find(worker, seeds, seed, key);
          if (entry >= 0
              && !(countsOnly
                  ? emit(seeds, seed, -1, index.keys.field(entry, WEIGHT), output)
                  : emitAll(index, entry, seeds, seed, output))) {
            return false;
          }
        }
      }
    }
    return true;
  }

  /** The solutions that a seed would join with. The first call builds the index for such seeds. */
  long count(Worker worker, Batch seeds, int seed) {
    KeyIndex index = index(worker, seeds.bound(seed, columns));
    long[] key = new long[index.keySlots.length];
    long count = 0;
    for (BitSet shape : index.shapes) {
      int entry = index.find(worker, seeds, seed, shape, key);
      count = Batch.plus(count, entry < 0 ? 0 : index.keys.field(entry, WEIGHT));
    }
    return count;
  }

  /**
   * Whether a row agrees with the seed and binds one of the slots {@code telling} that it binds.
   */
  boolean overlaps(Worker worker, Batch seeds, int seed, Slots telling) {
    KeyIndex index = index(worker, seeds.bound(seed, columns));
    long[] key = new long[index.keySlots.length];
    for (BitSet shape : index.shapes) {
      if (shape.stream().anyMatch(i -> telling.has(index.keySlots[i]))
          && index.find(worker, seeds, seed, shape, key) >= 0) {
        return true;
      }
    }
    return false;
  }

  private boolean emitAll(KeyIndex index, int entry, Batch seeds, int seed, Output output) {
    for (long link = index.keys.field(entry, FIRST); link != 0; link = index.next.get(link - 1)) {
      if (!emit(seeds, seed, link - 1, weight(link - 1), output)) {
        return false;
      }
    }
    return true;
  }

  private boolean emit(Batch seeds, int seed, long row, long weight, Output output) {
    Batch rows = output.rows();
    int added = rows.add(seeds, seed);
    for (int i = 0; row >= 0 && i < slots.length; i++) {
      if (rows.get(added, slots[i]) == Ids.UNBOUND) {
        rows.set(added, slots[i], cells.get(row * stride + i));
      }
    }
    if (weight != 1) {
      rows.setWeight(added, Batch.times(rows.weight(added), weight));
    }
    return output.added();
  }

  private long weight(long row) {
    return cells.get(row * stride + slots.length);
  }

  private synchronized KeyIndex index(Worker worker, Slots bound) {
    return indexes.computeIfAbsent(bound, unused -> new KeyIndex(worker, bound));
  }

  @Override
  public synchronized void close() {
    cells.close();
    for (KeyIndex index : indexes.values()) {
      index.keys.close();
      index.next.close();
    }
  }
}
