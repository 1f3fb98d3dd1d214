package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Worker;
import java.util.function.IntPredicate;

/**
 * Finds out, in one worker, which rows have a match in a right side. It asks once for each distinct
 * key, asks for a whole batch at a time, and breaks off when the matches only repeat what it knows.
 */
final class Existence implements Worker.HasTables {
  private static final int MOST_REMEMBERED = 1 << 14;
  private static final int SPARE_MATCHES = 256;
  private static final int FEW_ROWS = 16;

  /** So many matches of one row cost less than breaking off and asking about the others again. */
  private static final int USUAL_MATCHES = 16;

  private final Worker worker;
  private final RightSide right;
  private final int[] slots;
  private final RowTable known;
  private final boolean remembers;

  /** The highest id of the batches that {@link #areAllNew}. */
  private long furthest;

  Existence(Worker worker, RightSide right) {
    this.worker = worker;
    this.right = right;
    slots = right.reads().toArray();
    remembers = right.conditions().stream().allMatch(Computation::isDeterministic);
    known = RowTable.byId(worker.budget(), "for EXISTS", slots.length, 1);
  }

  /** For each row that is {@code asked} about, whether it has a match. */
  boolean[] test(Batch rows, IntPredicate asked) {
    if (remembers && !areAllNew(rows)) {
      try {
        return testOnce(rows, asked);
      } catch (RuntimeException e) {
        // Keys may lack their answers. A hash join around it may give up, and then ask again.
        known.close();
        throw e;
      }
    }
    Batch open = new Batch(rows.width());
    for (int row = 0; row < rows.size(); row++) {
      if (asked.test(row)) {
        open.set(open.add(rows, row), right.tag(), Ids.ofIndex(row));
      }
    }
    worker.tick(rows.size());
    int[] matches = new int[rows.size()];
    decide(open, matches);
    boolean[] found = new boolean[rows.size()];
    for (int row = 0; row < found.length; row++) {
      found[row] = matches[row] > 0;
    }
    return found;
  }

  /** A scan of columns gives rising ids. Such keys do not repeat, and need no table. */
  private boolean areAllNew(Batch rows) {
    if (rows.size() < FEW_ROWS) {
      return false;
    }
    for (int slot : slots) {
      long last = furthest;
      int row = 0;
      for (; row < rows.size() && rows.get(row, slot) > last; row++) {
        last = rows.get(row, slot);
      }
      if (row == rows.size()) {
        furthest = last;
        return true;
      }
    }
    return false;
  }

  private boolean[] testOnce(Batch rows, IntPredicate asked) {
    if (known.size() > MOST_REMEMBERED) {
      known.close();
    }
    int first = known.size();
    int[] entries = new int[rows.size()];
    long[] key = new long[slots.length];
    Batch open = new Batch(rows.width());
    for (int row = 0; row < rows.size(); row++) {
      int before = known.size();
      rows.read(row, slots, key);
      entries[row] = asked.test(row) ? known.add(worker.terms(), key) : -1;
      if (entries[row] == before) {
        open.set(open.add(rows, row), right.tag(), Ids.ofIndex(before - first));
      }
    }
    worker.tick(rows.size());
    int[] matches = new int[open.size()];
    decide(open, matches);
    for (int at = 0; at < matches.length; at++) {
      known.setField(first + at, 0, matches[at]);
    }
    boolean[] found = new boolean[rows.size()];
    for (int row = 0; row < found.length; row++) {
      found[row] = entries[row] >= 0 && known.field(entries[row], 0) != 0;
    }
    return found;
  }

  /** Counts some matches of each row, under the row's tag. */
  private void decide(Batch open, int[] counts) {
    int asked = open.size();
    int[] undecided = {asked};
    int[] spare = {SPARE_MATCHES + 4 * asked};
    boolean complete =
        right.match(
            worker,
            open,
            Demand.PRESENCE,
            matches -> {
              for (int row = 0; row < matches.size(); row++) {
                int earlier = counts[entry(matches, row)]++;
                if (earlier == 0) {
                  undecided[0]--;
                } else if (earlier >= USUAL_MATCHES) {
                  spare[0]--;
                }
              }
              return undecided[0] > 0 && spare[0] > 0;
            });
    if (!complete && undecided[0] > 0) {
      open.keep(row -> counts[entry(open, row)] == 0);
      // The next attempts take about as many rows as this one has managed.
      int step = Math.max(1, Math.min(asked - open.size(), open.size() / 2));
      for (int from = 0; from < open.size(); from += step) {
        decide(open.slice(from, Math.min(open.size(), from + step)), counts);
      }
    }
  }

  private int entry(Batch rows, int row) {
    return Ids.index(rows.get(row, right.tag()));
  }

  @Override
  public void close() {
    known.close();
  }
}
