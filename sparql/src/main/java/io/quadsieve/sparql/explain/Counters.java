package io.quadsieve.sparql.explain;

import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Profile;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;

/**
 * What a query really did, made to be serialised as JSON.
 *
 * @param operators in the order of the plan's lines
 * @param spilledBytes the disk that it took
 * @param work the steps of all threads, each about as dear as reading a quad
 */
public record Counters(Read read, List<OperatorCount> operators, long spilledBytes, long work) {
  /**
   * What was read from the stores.
   *
   * @param groups those whose dictionary or indexes were consulted
   * @param graphs the named graphs that were searched, or of which a quad was read
   * @param quads those that were stepped through; a range that is only counted adds none
   */
  public record Read(long groups, long graphs, long quads) {}

  /** One operator's solutions, and its time with that of its inputs, summed over all threads. */
  public record OperatorCount(int depth, String operator, long rows, double millis) {}

  public static Counters of(
      List<Operator> roots, Variables names, Profile profile, long spilledBytes) {
    List<OperatorCount> operators = new ArrayList<>();
    walk(
        roots,
        0,
        (operator, depth) -> {
          Profile.Tally tally = profile.of(operator);
          operators.add(
              new OperatorCount(
                  depth,
                  operator.describe(names),
                  tally.rows().get(),
                  Math.round((double) tally.nanos().get() / 1e3) / 1e3));
        });
    return new Counters(
        new Read(profile.groups(), profile.graphs(), profile.quads()),
        operators,
        spilledBytes,
        profile.work());
  }

  /** Adds what another node counted for the same query. */
  public Counters plus(Counters other) {
    List<OperatorCount> sums = new ArrayList<>();
    for (int i = 0; i < operators.size(); i++) {
      OperatorCount own = operators.get(i);
      OperatorCount theirs = other.operators.get(i);
      sums.add(
          new OperatorCount(
              own.depth,
              own.operator,
              Batch.plus(own.rows, theirs.rows),
              own.millis + theirs.millis));
    }
    return new Counters(
        new Read(
            read.groups + other.read.groups,
            read.graphs + other.read.graphs,
            read.quads + other.read.quads),
        sums,
        spilledBytes + other.spilledBytes,
        work + other.work);
  }

  static void walk(List<Operator> operators, int depth, ObjIntConsumer<Operator> visitor) {
    for (Operator operator : operators) {
      visitor.accept(operator, depth);
      walk(operator.children(), depth + 1, visitor);
    }
  }
}
