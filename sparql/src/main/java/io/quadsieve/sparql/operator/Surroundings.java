package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * What the solutions of a nested pattern depend on besides the data: the active graph, and the
 * terms that are substituted into it. Seeds that agree in these can share one evaluation.
 */
public final class Surroundings {
  private final Substitution substitution;
  private final int[] slots;

  /** {@code active} is the slot of the active graph, or -1 if the pattern does not read it. */
  public Surroundings(int active, Substitution substitution) {
    this.substitution = substitution;
    slots = substitution.copySlots().plus(active).toArray();
  }

  public Slots slots() {
    return Slots.of(slots);
  }

  boolean isEmpty() {
    return slots.length == 0;
  }

  /** The end of the run of rows that have the same surroundings as the one at {@code from}. */
  int endOfRun(Batch rows, int from) {
    for (int row = from + 1; slots.length > 0 && row < rows.size(); row++) {
      for (int slot : slots) {
        if (rows.get(row, slot) != rows.get(from, slot)) {
          return row;
        }
      }
    }
    return rows.size();
  }

  LongArrayList key(Batch rows, int row) {
    long[] ids = new long[slots.length];
    rows.read(row, slots, ids);
    return LongArrayList.wrap(ids);
  }

  /** Adds a row that has the surroundings of another and nothing else, and returns its place. */
  int addSeed(Batch from, int row, Batch into) {
    int added = into.addEmpty();
    for (int slot : slots) {
      into.set(added, slot, from.get(row, slot));
    }
    substitution.apply(into, added);
    return added;
  }

  Batch seed(Batch from, int row) {
    Batch seed = new Batch(from.width());
    addSeed(from, row, seed);
    return seed;
  }
}
