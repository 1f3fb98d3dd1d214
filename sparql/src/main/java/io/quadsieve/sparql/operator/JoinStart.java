package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.operator.JoinOperator.Operand;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Worker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Picks the operand with which a join of large ones starts. The smallest may lead to far more rows
 * in the second step than another does, so this looks at both steps. For one thread.
 */
final class JoinStart {
  /** Looking ahead costs some hundred seeks, which smaller joins would not repay. */
  private static final double SMALLEST_FROM = 500;

  private static final double LARGEST_FROM = 50_000;
  private static final int MOST_OPERANDS = 6;
  private static final int SAMPLES = 24;

  /** Samples err, so another start must promise so many times fewer rows. */
  private static final double MARGIN = 1.5;

  /** A row costs at least so much more if an object must be sought for it, in all groups. */
  private static final double AGAINST_SUBJECTS = 3;

  private final Worker worker;
  private final Batch seed;
  private final List<Operand> operands;
  private final double[] sizes;
  private final @Nullable Batch[] samples;

  private JoinStart(Worker worker, Batch seed, List<Operand> operands) {
    this.worker = worker;
    this.seed = seed;
    this.operands = operands;
    sizes =
        operands.stream().mapToDouble(each -> each.operator().estimate(worker, seed, 0)).toArray();
    samples = new Batch[sizes.length];
  }

  /** Takes a seed that binds none of their variables, and the smallest operand with its size. */
  static int choose(Worker worker, Batch seed, List<Operand> operands, int smallest, double size) {
    if (operands.size() < 3 || operands.size() > MOST_OPERANDS || size < SMALLEST_FROM) {
      return smallest;
    }
    JoinStart start = new JoinStart(worker, seed, operands);
    return Arrays.stream(start.sizes).max().orElse(0) < LARGEST_FROM
        ? smallest
        : start.best(smallest);
  }

  private int best(int smallest) {
    int best = smallest;
    double least = rowsOfTwoSteps(smallest) * rowCost(smallest) / MARGIN;
    // Nothing is below NaN, so an operand that cannot be judged neither wins nor loses.
    for (int other = 0; other < sizes.length; other++) {
      if (other == smallest) {
        continue;
      }
      double rowCost = rowCost(other);
      if (sizes[other] * rowCost < least) {
        double cost = rowsOfTwoSteps(other) * rowCost;
        best = cost < least ? other : best;
        least = cost < least ? cost : least;
      }
    }
    return best;
  }

  /** A start is cheap if every other operand can then be reached by its subject. */
  private double rowCost(int first) {
    List<Operand> open = new ArrayList<>(operands);
    Slots bound = open.remove(first).possible();
    for (int at = 0; at < open.size(); at++) {
      if (bound.has(open.get(at).operator().subjectSlot())) {
        bound = bound.plus(open.remove(at).possible());
        at = -1;
      }
    }
    return open.isEmpty() ? 1 : AGAINST_SUBJECTS;
  }

  /** NaN if no sample tells. */
  private double rowsOfTwoSteps(int first) {
    double second = Double.POSITIVE_INFINITY;
    for (int other = 0; other < sizes.length; other++) {
      if (other != first && operands.get(other).possible().meets(operands.get(first).possible())) {
        second =
            Math.min(
                second, sizes[other] > sizes[first] ? joined(other, first) : joined(first, other));
      }
    }
    return Double.isInfinite(second) ? Double.NaN : sizes[first] + second;
  }

  /** A sample of the smaller side could miss the one term with all the matches. */
  private double joined(int larger, int smaller) {
    Batch sample = samples[larger];
    if (sample == null) {
      sample = operands.get(larger).operator().sample(worker, seed, 0, SAMPLES);
      samples[larger] = sample;
    }
    if (sample == null || sample.size() == 0) {
      return Double.NaN;
    }
    double matches = 0;
    for (int row = 0; row < sample.size(); row++) {
      matches += operands.get(smaller).operator().estimate(worker, sample, row);
    }
    return sizes[larger] * matches / sample.size();
  }
}
