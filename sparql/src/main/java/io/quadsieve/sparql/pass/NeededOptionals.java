package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Arguments;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import java.util.List;
import java.util.Set;
import org.apache.jena.sparql.expr.E_Bound;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_GreaterThan;
import org.apache.jena.sparql.expr.E_GreaterThanOrEqual;
import org.apache.jena.sparql.expr.E_LessThan;
import org.apache.jena.sparql.expr.E_LessThanOrEqual;
import org.apache.jena.sparql.expr.E_NotEquals;
import org.apache.jena.sparql.expr.E_OneOf;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprVar;

/** Turns an OPTIONAL into a join when a filter drops every row in which it did not match. */
final class NeededOptionals {
  private static final Set<Class<?>> COMPARISONS =
      Set.of(
          E_Equals.class,
          E_NotEquals.class,
          E_SameTerm.class,
          E_LessThan.class,
          E_LessThanOrEqual.class,
          E_GreaterThan.class,
          E_GreaterThanOrEqual.class,
          E_Bound.class);

  private NeededOptionals() {}

  static Plan apply(Plan plan) {
    if (plan instanceof Plan.Exists || plan instanceof Plan.Lateral) {
      // On the right side, a variable may be bound from outside although nothing matched.
      Plan.Binary join = (Plan.Binary) plan;
      return join.with(apply(join.left()), join.right(), join.conditions());
    }
    Plan result = plan.map(NeededOptionals::apply);
    return result instanceof Plan.Filter filter
        ? filter.on(tighten(filter.input(), needs(filter.condition())))
        : result;
  }

  /** Variables without which the condition cannot hold. */
  private static Slots needs(Formula condition) {
    List<Expr> arguments =
        condition.expr() instanceof E_OneOf in
            ? List.of(in.getLHS())
            : COMPARISONS.contains(condition.expr().getClass())
                ? condition.expr().getFunction().getArgs()
                : List.of();
    return Slots.union(
        arguments, each -> each instanceof ExprVar ? condition.part(each).slots() : Slots.NONE);
  }

  private static Plan tighten(Plan plan, Slots needed) {
    if (plan instanceof Plan.Filter filter) {
      return filter.on(tighten(filter.input(), needed));
    }
    if (needed.isEmpty() || !(plan instanceof Plan.LeftJoin optional)) {
      return plan;
    }
    Plan left = tighten(optional.left(), needed.minus(optional.right().possible()));
    if (!needed.minus(left.possible()).meets(optional.right().possible())
        || !Arguments.openIn(optional.right()).isEmpty()) {
      return optional.with(left, optional.right(), optional.conditions());
    }
    Plan result = Plan.Join.of(List.of(left, optional.right()));
    for (Formula condition : optional.conditions()) {
      result = new Plan.Filter(result, condition);
    }
    return result;
  }
}
