package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;

/** Passes on the first row with each combination of keys. All of its seeds make one input. */
public final class DistinctOperator extends PipeOperator {
  private final Slots keys;

  public DistinctOperator(Operator input, Slots keys) {
    super(input);
    this.keys = keys;
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    int[] slots = keys.toArray();
    try (RowTable seen = new RowTable(worker.budget(), "for DISTINCT", slots.length, 0)) {
      return input.run(
          worker,
          seeds,
          new Demand(keys, true),
          rows -> {
            worker.tick(2L * rows.size());
            int[] nextNew = {seen.size()};
            int[] entries =
                seen.addAll(worker.terms(), rows.size(), (row, key) -> rows.read(row, slots, key));
            rows.keep(
                row -> {
                  boolean isNew = entries[row] == nextNew[0];
                  nextNew[0] += isNew ? 1 : 0;
                  rows.setWeight(row, 1);
                  return isNew;
                });
            return sink.offer(rows);
          });
    }
  }

  @Override
  public boolean spreads() {
    return false;
  }

  @Override
  public String describe(Variables names) {
    return "distinct " + names.names(keys);
  }
}
