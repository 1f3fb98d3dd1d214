package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Forecast;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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

  /** Fewer rows than this are neither merged nor worth more than one sample. */
  private static final int FEW_ROWS = 16;

  /** A guess at the rows that a join goes through for each of its smallest operand. */
  private static final double FAN_OUT = 32;

  private static final int MOST_FORESEEN = 4096;

  private final List<Operand> operands;
  private final List<Computation> conditions;
  private final Slots all;

  /**
   * One side of the join.
   *
   * @param computed the variables that expressions bind, by which no index can look it up
   * @param constants its rows, if it is just VALUES
   */
  public record Operand(
      Operator operator,
      Slots possible,
      Slots certain,
      Slots computed,
      @Nullable ValuesOperator constants) {}

  public JoinOperator(List<Operand> operands, List<Computation> conditions) {
    this.operands = operands;
    this.conditions = conditions;
    all = Slots.of(IntStream.range(0, operands.size()).toArray());
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    Progress start = new Progress(worker, seeds, all, Slots.NONE, conditions, demand, sink);
    try {
      return start.accept(seeds);
    } finally {
      start.close();
    }
  }

  /** The rest of the join, for rows that have passed some operands. */
  private final class Progress implements Sink {
    private final Worker worker;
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
    private final Batch seeds;

    /** Whether the operands so far have a variable that nothing reads any more. */
    private boolean forgets;

    private @Nullable RowMerger merger;
    private double rowsChosen;

    Progress(
        Worker worker,
        Batch seeds,
        Slots left,
        Slots certain,
        List<Computation> untested,
        Demand demand,
        Sink sink) {
      this.worker = worker;
      this.seeds = seeds;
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
      forgets = remaining.length > 0 && !certain.within(live());
    }

    private Slots live() {
      return demand.needed().plus(variables).plus(Computation.slotsOf(pending));
    }

    void close() {
      if (merger != null) {
        merger.close();
      }
      for (Progress later : next) {
        if (later != null) {
          later.close();
        }
      }
    }

    @Override
    public boolean accept(Batch rows) {
      Computation.keepMatching(due, worker, rows);
      if (forgets && merger == null && rows.share() == null && rows.size() >= FEW_ROWS) {
        // What the seeds bind belongs to the operators around, which need not say that they read
        // it.
        Slots telling = live().plus(seeds.boundAnywhere());
        forgets = !certain.within(telling);
        merger = forgets ? new RowMerger(worker, telling, demand.asSet()) : null;
      }
      if (merger != null && rows.share() == null) {
        merger.merge(rows);
      }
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
                worker,
                seeds,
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
        // A few constants are no work to divide, so every worker takes them all.
        Batch joined = withConstants(worker, rows, constants);
        joined.setShare(rows.share());
        return after.offer(joined);
      }
      return operand.operator.run(worker, rows, after.needs, after);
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
      if (remaining.length == operands.size() && rows.size() == 1 && bound.isEmpty()) {
        best = JoinStart.choose(worker, rows, operands, best, fewest);
      }
      rowsChosen += fewest * rows.size();
      for (int i = 0; i < remaining.length && fewest > 1 && rows.share() == null; i++) {
        Operand operand = operands.get(remaining[i]);
        if (remaining[i] != best
            && operand.computed.meets(bound)
            && operand.operator instanceof AdaptiveJoin join) {
          double size = join.hashedSize(worker, rows, rows.size() / 2, demand.asSet(), rowsChosen);
          best = size < fewest ? remaining[i] : best;
          fewest = Math.min(size, fewest);
        }
      }
      return best;
    }

    private double sample(Operator operator, Batch rows, int most) {
      int count = Math.min(most, rows.size());
      double sum = 0;
      for (int i = 0; i < count; i++) {
        sum += operator.estimate(worker, rows, (2 * i + 1) * rows.size() / (2 * count));
        if (rows.size() < FEW_ROWS && sum < FEW_ROWS) {
          return sum / (i + 1);
        }
      }
      return sum / count;
    }
  }

  private static Batch withConstants(Worker worker, Batch seeds, ValuesOperator constants) {
    Batch joined = new Batch(seeds.width());
    constants.run(
        worker,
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

  /** Operands that share an open variable count as their smallest, and the others multiply. */
  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    Map<Slots, Double> sizes = new HashMap<>();
    for (Operand operand : operands) {
      double size = operand.operator.estimate(worker, seeds, row);
      if (size == 0 && !(operand.operator instanceof AliasOperator)) {
        return 0;
      }
      size = size == 0 ? 1 : size;
      Slots open = operand.possible.minus(seeds.bound(row, operand.possible));
      Slots connected = open;
      for (Slots other : List.copyOf(sizes.keySet())) {
        if (other.meets(open) || other.equals(open)) {
          size = Math.min(size, Objects.requireNonNull(sizes.remove(other)));
          connected = connected.plus(other);
        }
      }
      sizes.put(connected, size);
    }
    return sizes.values().stream().reduce(1.0, (first, second) -> first * second);
  }

  /** Each operand chooses between look-ups and hashing too, so the whole is seldom worth it. */
  @Override
  public double effort(Worker worker, Batch seeds, int row) {
    return FAN_OUT * estimate(worker, seeds, row);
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
  public void foresee(Worker worker, Batch seeds, Forecast forecast) {
    Batch known = seeds;
    for (Operand operand : operands) {
      if (operand.constants != null
          && (long) known.size() * operand.constants.size() <= MOST_FORESEEN) {
        known = withConstants(worker, known, operand.constants);
      }
    }
    for (Operand first : operands) {
      Batch joined = first.operator.foreseen(worker, known);
      if (!joined.equals(known)) {
        for (Operand operand : operands) {
          operand.operator.foresee(worker, operand.equals(first) ? known : joined, forecast);
        }
        return;
      }
    }
    super.foresee(worker, known, forecast);
  }
}
