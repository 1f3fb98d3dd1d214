package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import java.util.List;

/** Turns the BIND of a constant into a row of constants, which prunes and is known to be bound. */
final class ConstantFolding {
  private ConstantFolding() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(ConstantFolding::apply);
    if (result instanceof Plan.Extend extend
        && extend.value().slots().isEmpty()
        && !isOrdered(extend.input())) {
      Term value = Expression.constant(extend.value().expr());
      if (value != null) {
        return Plan.Join.of(
            List.of(Plan.Values.of(extend.target(), List.of(value)), extend.input()));
      }
    }
    return result instanceof Plan.Join ? Plan.Join.of(result.inputs()) : result;
  }

  /** Users expect a BIND to keep the order of a sub-select, and a join might not. */
  private static boolean isOrdered(Plan plan) {
    return plan instanceof Modifier.Sort
        || (plan instanceof Plan.Unary unary && isOrdered(unary.input()));
  }
}
