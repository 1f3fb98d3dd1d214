package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Forecast;
import io.quadsieve.sparql.runtime.Lane;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.runtime.Sink;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Joins any number of operands. For each batch it goes on with the operand that gives the fewest
 * rows for a sample of that batch, so the order follows the data and the variables that are really
 * bound. Each condition is tested as soon as its variables are.
 */
public final class JoinOperator extends Operator {
  private static final int SAMPLES = 4;

  /**
   * An operand that shares no variable with the rows must be this many times smaller to go next.
   */
  private static final double UNCONNECTED = 8;

  private static final int MOST_FORESEEN = 4096;

  private final List<Operand> operands;
  private final List<Computation> conditions;
  private final Slots all;

  /**
   * One side of the join.
   *
   * @param constants its rows, if it is just VALUES
   */
  public record Operand(
      Operator operator, Slots possible, Slots certain, @Nullable ValuesOperator constants) {}

  public JoinOperator(List<Operand> operands, List<Computation> conditions) {
    this.operands = operands;
    this.conditions = conditions;
    all = Slots.of(IntStream.range(0, operands.size()).toArray());
  }

  @Override
  protected boolean execute(Lane lane, Batch seeds, Demand demand, Sink sink) {
    return new Progress(lane, all, Slots.NONE, conditions, demand, sink).accept(seeds);
  }

  /** The rest of the join, for rows that have passed some operands. */
  private final class Progress implements Sink {
    private final Lane lane;
    private final Slots left;
    private final int[] remaining;
    private final Slots variables;
    private final Slots certain;
    private final List<Computation> due = new ArrayList<>();
    private final List<Computation> pending = new ArrayList<>();
    private final Demand demand;
    private final Demand needs;
    private final Sink sink;
    private final @Nullable Progress[] next;

    Progress(
        Lane lane,
        Slots left,
        Slots certain,
        List<Computation> untested,
        Demand demand,
        Sink sink) {
      this.lane = lane;
      this.left = left;
      this.certain = certain;
      this.demand = demand;
      this.sink = sink;
      remaining = left.toArray();
      Slots bound = Slots.NONE;
      for (int operand : remaining) {
        bound = bound.plus(operands.get(operand).possible);
      }
      variables = bound;
      boolean started = remaining.length < operands.size();
      untested.forEach(each -> (started && each.slots().within(certain) ? due : pending).add(each));
      needs = demand.plus(variables).plus(Computation.slotsOf(untested));
      next = new Progress[operands.size()];
    }

    @Override
    public boolean accept(Batch rows) {
      Computation.keepMatching(due, lane, rows);
      if (remaining.length == 0 || rows.size() == 0) {
        return sink.offer(rows);
      }
      for (Batch part : remaining.length == 1 ? List.of(rows) : rows.splitByBound(variables)) {
        int chosen =
            remaining.length == 1
                ? remaining[0]
                : Share.agree(part.share(), Integer.class, () -> choose(part));
        if (!join(part, chosen)) {
          return false;
        }
      }
      return true;
    }

    private boolean join(Batch rows, int chosen) {
      Operand operand = operands.get(chosen);
      Progress after = next[chosen];
      if (after == null) {
        after =
            new Progress(
                lane,
                left.minus(Slots.of(chosen)),
                certain.plus(operand.certain),
                pending,
                demand,
                sink);
        next[chosen] = after;
      }
      ValuesOperator constants = operand.constants;
      if (rows.share() != null
          && remaining.length > 1
          && constants != null
          && pending.isEmpty()
          && (long) constants.size() * rows.size() <= MOST_SHARED_SEEDS) {
        // A few constants are no work to divide, so every lane takes them all.
        Batch joined = withConstants(lane, rows, constants);
        joined.setShare(rows.share());
        return after.offer(joined);
      }
      return operand.operator.run(lane, rows, after.needs, after);
    }

    private int choose(Batch rows) {
      Slots bound = rows.bound(0, variables);
      int best = remaining[0];
      double fewest = Double.POSITIVE_INFINITY;
      for (boolean connected : new boolean[] {true, false}) {
        double penalty = connected || bound.isEmpty() ? 1 : UNCONNECTED;
        for (int i = 0; i < remaining.length && fewest > (penalty > 1 ? penalty : 0); i++) {
          Operand operand = operands.get(remaining[i]);
          if (operand.possible.meets(bound) == connected) {
            double size = penalty * sample(operand.operator, rows, connected ? SAMPLES : 1);
            if (size < fewest) {
              fewest = size;
              best = remaining[i];
            }
          }
        }
      }
      return best;
    }

    private double sample(Operator operator, Batch rows, int most) {
      int count = Math.min(most, 1 + rows.size() / 16);
      double sum = 0;
      for (int i = 0; i < count; i++) {
        sum += operator.estimate(lane, rows, (2 * i + 1) * rows.size() / (2 * count));
      }
      return sum / count;
    }
  }

  private static Batch withConstants(Lane lane, Batch seeds, ValuesOperator constants) {
    Batch joined = new Batch(seeds.width());
    constants.run(
        lane,
        seeds.slice(0, seeds.size()),
        Demand.PRESENCE,
        rows -> {
          for (int row = 0; row < rows.size(); row++) {
            joined.add(rows, row);
          }
          return true;
        });
    return joined;
  }

  @Override
  public double estimate(Lane lane, Batch seeds, int row) {
    double smallest = Double.POSITIVE_INFINITY;
    for (int i = 0; i < operands.size() && smallest > 0; i++) {
      Operator operator = operands.get(i).operator;
      double size = operator.estimate(lane, seeds, row);
      smallest = Math.min(smallest, operator instanceof AliasOperator ? Math.max(1, size) : size);
    }
    return smallest;
  }

  @Override
  public boolean spreads() {
    return true;
  }

  @Override
  public List<Operator> children() {
    return operands.stream().map(Operand::operator).toList();
  }

  @Override
  public String describe(Variables names) {
    return "join" + Computation.describe(" where ", conditions, names);
  }

  @Override
  public void foresee(Lane lane, Batch seeds, Forecast forecast) {
    Batch known = seeds;
    for (Operand operand : operands) {
      if (operand.constants != null
          && (long) known.size() * operand.constants.size() <= MOST_FORESEEN) {
        known = withConstants(lane, known, operand.constants);
      }
    }
    super.foresee(lane, known, forecast);
  }
}
