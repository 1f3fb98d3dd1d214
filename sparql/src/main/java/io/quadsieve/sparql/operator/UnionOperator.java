package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Lane;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Sink;
import java.util.List;

/** Gives its seeds to each branch in turn. */
public final class UnionOperator extends Operator {
  private final List<Operator> branches;

  public UnionOperator(List<Operator> branches) {
    this.branches = branches;
  }

  @Override
  protected boolean execute(Lane lane, Batch seeds, Demand demand, Sink sink) {
    for (Operator branch : branches) {
      if (!branch.run(lane, seeds, demand, sink)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public double estimate(Lane lane, Batch seeds, int row) {
    double sum = 0;
    for (Operator branch : branches) {
      sum += branch.estimate(lane, seeds, row);
    }
    return sum;
  }

  @Override
  public double effort(Lane lane, Batch seeds, int row) {
    return branches.stream().mapToDouble(branch -> branch.effort(lane, seeds, row)).sum();
  }

  @Override
  public boolean spreads() {
    return branches.stream().anyMatch(Operator::spreads);
  }

  @Override
  public List<Operator> children() {
    return branches;
  }

  @Override
  public String describe(Variables names) {
    return "union";
  }
}
