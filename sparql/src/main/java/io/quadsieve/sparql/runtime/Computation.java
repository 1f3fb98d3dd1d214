package io.quadsieve.sparql.runtime;

import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.expression.ExpressionScope;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.ExprFunctionOp;

/** A formula, compiled. Immutable. */
public record Computation(Formula formula, Expression expression) {
  public static Computation compile(Formula formula, Consumer<String> warnings) {
    return new Computation(
        formula,
        Expression.compile(
            formula.expr(),
            new ExpressionScope() {
              @Override
              public int slot(Var variable) {
                return formula.slot(variable);
              }

              @Override
              public int exists(ExprFunctionOp body) {
                throw new IllegalStateException("the plan has taken out every EXISTS");
              }

              @Override
              public void warn(String message) {
                warnings.accept(message);
              }
            }));
  }

  public Slots slots() {
    return formula.slots();
  }

  public boolean isDeterministic() {
    return expression.isDeterministic();
  }

  public Evaluator in(Worker worker) {
    return worker.state(this, Evaluator.class, () -> new Evaluator(expression, worker));
  }

  public static Slots slotsOf(List<Computation> computations) {
    return Slots.union(computations, Computation::slots);
  }

  /** Drops the rows for which one of the conditions does not hold. */
  public static void keepMatching(List<Computation> conditions, Worker worker, Batch rows) {
    for (Computation condition : conditions) {
      condition.in(worker).keepMatching(rows);
    }
  }

  public static String describe(String lead, List<Computation> conditions, Variables names) {
    return conditions.isEmpty()
        ? ""
        : conditions.stream()
            .map(each -> names.text(each.formula))
            .collect(Collectors.joining(" && ", lead, ""));
  }
}
