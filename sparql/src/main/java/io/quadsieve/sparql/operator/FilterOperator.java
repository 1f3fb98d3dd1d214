package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps the rows for which a condition holds. */
public final class FilterOperator extends PipeOperator {
  /** A guess at the part of the rows that a filter keeps. */
  private static final double KEPT = 0.3;

  private final Computation condition;

  /** The one variable that decides the condition, or -1. */
  private final int decidingSlot;

  public FilterOperator(Operator input, Computation condition) {
    super(input);
    this.condition = condition;
    int[] slots = condition.slots().toArray();
    decidingSlot = slots.length == 1 && condition.isDeterministic() ? slots[0] : -1;
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    Sink test = new Test(worker, seeds.width(), sink);
    Demand wider = demand.plus(condition.slots());
    return condition.isDeterministic()
        ? input.run(worker, seeds, wider, test)
        : input.run(worker, seeds, wider.counted(), oneByOne(worker, test));
  }

  /** Spells weights out, for an expression that gives each solution a value of its own. */
  static Sink oneByOne(Worker worker, Sink sink) {
    return rows -> {
      Output output = new Output(worker, sink);
      boolean more = true;
      for (int row = 0; more && row < rows.size(); row++) {
        for (long left = rows.weight(row); more && left > 0; left--) {
          output.rows().setWeight(output.rows().add(rows, row), 1);
          more = output.added();
        }
      }
      return output.finish(more);
    };
  }

  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    return KEPT * input.estimate(worker, seeds, row);
  }

  @Override
  public String describe(Variables names) {
    return Computation.describe("filter ", List.of(condition), names);
  }

  private final class Test implements Sink {
    private final Worker worker;
    private final int width;
    private final Sink sink;
    private @Nullable Batch trial;

    Test(Worker worker, int width, Sink sink) {
      this.worker = worker;
      this.width = width;
      this.sink = sink;
    }

    @Override
    public boolean accept(Batch rows) {
      condition.in(worker).keepMatching(rows);
      return sink.offer(rows);
    }

    @Override
    public boolean mayWant(int slot, long id) {
      if (slot != decidingSlot) {
        return true;
      }
      if (trial == null) {
        trial = Batch.unit(width);
      }
      trial.set(0, slot, id);
      return condition.in(worker).holds(trial, 0);
    }
  }
}
