package io.quadsieve.sparql.standing;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.jena.sparql.expr.E_Function;
import org.apache.jena.sparql.expr.E_Now;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction;

/** Refuses a query whose answer can change although the data does not. */
final class Repeatability {
  private static final Pattern CLOCK = Pattern.compile(".*#now(tz)?");

  private Repeatability() {}

  static void require(Plan plan) {
    formulas(plan).forEach(formula -> require(formula.expr()));
    plan.inputs().forEach(Repeatability::require);
  }

  static QuadsieveException refusal(String name) {
    return new QuadsieveException(
        Fault.BAD_INPUT,
        "a subscription cannot use " + name + ", because its result changes without a write");
  }

  private static Stream<Formula> formulas(Plan plan) {
    if (plan instanceof Plan.Filter filter) {
      return Stream.of(filter.condition());
    } else if (plan instanceof Plan.Extend extend) {
      return Stream.of(extend.value());
    } else if (plan instanceof Plan.Binary pair) {
      return pair.conditions().stream();
    } else if (plan instanceof Modifier.Sort sort) {
      return sort.keys().stream().map(Modifier.SortKey::value);
    } else if (plan instanceof Modifier.Aggregate aggregate) {
      return aggregate.folds().stream().flatMap(fold -> Stream.ofNullable(fold.argument()));
    }
    return Stream.empty();
  }

  private static void require(Expr expr) {
    if (!(expr instanceof ExprFunction call)) {
      return;
    }
    // The arguments come first, so that the innermost call gets the blame.
    call.getArgs().forEach(Repeatability::require);
    String iri = call instanceof E_Function ? call.getFunctionIRI() : null;
    if (call instanceof E_Now
        || (iri != null && CLOCK.matcher(iri).matches())
        || !Expression.isDeterministic(call)) {
      throw refusal(
          iri == null
              ? call.getFunctionSymbol().getSymbol().toUpperCase(Locale.ROOT)
              : "<" + iri + ">");
    }
  }
}
