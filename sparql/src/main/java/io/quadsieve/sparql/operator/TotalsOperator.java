package io.quadsieve.sparql.operator;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.quadsieve.sparql.expression.Accumulator;
import io.quadsieve.sparql.expression.Aggregation;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Evaluator;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Team;
import io.quadsieve.sparql.runtime.TermCache;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.Value;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Aggregates without GROUP BY, on all idle cores. Each core evaluates the arguments of the rows
 * that it has read, and the cores' results are merged. All of its seeds make one input.
 */
public final class TotalsOperator extends PipeOperator {
  private static final Set<Aggregation.Kind> MERGED =
      EnumSet.of(
          Aggregation.Kind.COUNT,
          Aggregation.Kind.SUM,
          Aggregation.Kind.AVG,
          Aggregation.Kind.MIN,
          Aggregation.Kind.MAX);

  private final List<AggregateOperator.Column> columns;
  private final Demand needs;

  public TotalsOperator(Operator input, List<AggregateOperator.Column> columns) {
    super(input);
    this.columns = columns;
    needs = AggregateOperator.needs(Slots.NONE, columns);
  }

  /** Whether it can compute these, and they have an argument that makes it worth while. */
  public static boolean takes(List<AggregateOperator.Column> columns) {
    return columns.stream().anyMatch(column -> column.argument() != null)
        && columns.stream()
            .allMatch(
                column ->
                    MERGED.contains(column.fold().function().kind())
                        && !column.fold().function().distinct()
                        && (column.argument() == null || column.argument().isDeterministic()));
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    Part part = new Part();
    Team.run(worker, part, seeds, needs, rows -> true);
    Output output = new Output(worker, sink);
    int row = output.rows().add(seeds, 0);
    for (int column = 0; column < columns.size(); column++) {
      Value result = part.result(column);
      output
          .rows()
          .set(
              row,
              columns.get(column).fold().target(),
              worker.terms().idOf(result == null ? null : result.term()));
    }
    return output.finish(output.added());
  }

  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    return 1;
  }

  @Override
  public boolean spreads() {
    return false;
  }

  @Override
  public String describe(Variables names) {
    return "aggregate on all idle cores" + AggregateOperator.describe(columns, names);
  }

  private List<Accumulator> start() {
    return columns.stream().map(column -> column.fold().function().start()).toList();
  }

  private static void fold(
      Worker worker, AggregateOperator.Column column, Batch rows, Accumulator accumulator) {
    Computation argument = column.argument();
    Evaluator evaluator = argument == null ? null : argument.in(worker);
    Aggregation.Kind kind = column.fold().function().kind();
    int direction = kind == Aggregation.Kind.MIN ? -1 : kind == Aggregation.Kind.MAX ? 1 : 0;
    int slot = argument == null || direction == 0 ? -1 : argument.expression().variableSlot();
    if (slot >= 0) {
      foldExtremes(worker.terms(), rows, slot, direction, accumulator);
    } else if (evaluator == null) {
      accumulator.add(BooleanValue.of(true), Folding.counted(rows.totalWeight()));
    } else {
      for (int row = 0; row < rows.size(); ) {
        Value value = evaluator.evaluate(rows, row);
        long weight = 0;
        for (int end = evaluator.endOfRun(rows, row); row < end; row++) {
          weight = Batch.plus(weight, rows.weight(row));
        }
        accumulator.add(value, Folding.counted(weight));
      }
    }
    worker.memory().allow(2 * accumulator.footprint(), Folding.PURPOSE);
  }

  /** Of rows whose ids are in the order of their terms, it reads only the least or the greatest. */
  private static void foldExtremes(
      TermCache terms, Batch rows, int slot, int direction, Accumulator accumulator) {
    long least = Long.MAX_VALUE;
    long greatest = 0;
    for (int row = 0; row < rows.size(); row++) {
      least = Math.min(least, rows.get(row, slot));
      greatest = Math.max(greatest, rows.get(row, slot));
    }
    if (terms.areInOrder(least, greatest)) {
      accumulator.add(terms.value(direction < 0 ? least : greatest), 1);
      return;
    }
    long best = rows.get(0, slot);
    for (int row = 1; row < rows.size(); row++) {
      long id = rows.get(row, slot);
      if (!terms.areInOrder(best, id)) {
        accumulator.add(terms.value(best), 1);
        best = id;
      } else if (direction * Long.compare(id, best) > 0) {
        best = id;
      }
    }
    accumulator.add(terms.value(best), 1);
  }

  /** What each worker runs. It gives no rows, and adds to the totals when it has done. */
  private final class Part extends PipeOperator {
    @GuardedBy("this")
    private final List<Accumulator> totals = start();

    Part() {
      super(TotalsOperator.this.input);
    }

    @Override
    protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
      List<Accumulator> own = start();
      input.run(
          worker,
          seeds,
          demand,
          rows -> {
            worker.tick(rows.size());
            for (int column = 0; column < columns.size(); column++) {
              fold(worker, columns.get(column), rows, own.get(column));
            }
            return true;
          });
      synchronized (this) {
        for (int column = 0; column < columns.size(); column++) {
          totals.get(column).merge(own.get(column));
        }
      }
      return true;
    }

    synchronized @Nullable Value result(int column) {
      return totals.get(column).result();
    }

    @Override
    public String describe(Variables names) {
      return TotalsOperator.this.describe(names);
    }
  }
}
