package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.sparql.expr.E_LogicalNot;

/**
 * Turns an EXISTS that is a whole filter into a semi-join or an anti-join. The filters at the top
 * of its body become conditions of that join, so that the body no longer depends on the outer row.
 */
final class SemiJoins {
  private SemiJoins() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(SemiJoins::apply);
    if (result instanceof Plan.Exists exists) {
      List<Formula> conditions = new ArrayList<>(exists.conditions());
      return exists.with(exists.left(), lift(exists.right(), conditions), conditions);
    }
    if (result instanceof Plan.Filter filter
        && filter.input() instanceof Plan.Exists exists
        && exists.mark() >= 0) {
      Formula test = filter.condition();
      boolean negated = exists.negated();
      while (test.expr() instanceof E_LogicalNot not) {
        test = test.part(not.getArg());
        negated = !negated;
      }
      if (test.soleSlot() == exists.mark()) {
        return new Plan.Exists(exists.left(), exists.right(), exists.conditions(), -1, negated);
      }
    }
    return result instanceof Plan.Filter filter ? united(filter) : result;
  }

  /** {@code EXISTS {a} || EXISTS {b}} is one semi-join with their union. */
  private static Plan united(Plan.Filter filter) {
    List<Integer> marks =
        Disjunctions.options(filter.condition()).stream().map(Formula::soleSlot).toList();
    List<Plan> bodies = new ArrayList<>();
    Plan left = filter.input();
    while (left instanceof Plan.Exists exists
        && exists.mark() >= 0
        && !exists.negated()
        && marks.contains(exists.mark())) {
      Plan body = exists.right();
      for (Formula condition : exists.conditions()) {
        body = new Plan.Filter(body, condition);
      }
      bodies.add(0, body);
      left = exists.left();
    }
    return bodies.size() > 1 && bodies.size() == marks.size()
        ? new Plan.Exists(left, new Plan.Union(bodies), List.of(), -1, false)
        : filter;
  }

  private static Plan lift(Plan body, List<Formula> conditions) {
    if (body instanceof Plan.Filter filter) {
      conditions.add(filter.condition());
      return lift(filter.input(), conditions);
    }
    return body instanceof Plan.Exists inner
        ? inner.with(lift(inner.left(), conditions), inner.right(), inner.conditions())
        : body;
  }
}
