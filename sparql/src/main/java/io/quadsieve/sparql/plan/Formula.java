package io.quadsieve.sparql.plan;

import io.quadsieve.sparql.budget.Preparation;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.expression.TextCuts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprAggregator;
import org.apache.jena.sparql.expr.ExprFunction;
import org.apache.jena.sparql.expr.ExprVar;

/**
 * An expression as ARQ parsed it, with the slots of its variables. It holds no EXISTS: the plan
 * works those out beforehand, and the expression reads the outcome from a variable.
 */
public record Formula(Expr expr, Map<Var, Integer> variables, Slots slots) {
  private static final int BYTES = 128;
  private static final int BYTES_PER_VARIABLE = 64;

  public static Formula of(Expr expr, ToIntFunction<Var> slotOf) {
    Map<Var, Integer> variables = new HashMap<>();
    collect(expr, slotOf, variables);
    int[] slots = new int[variables.size()];
    int next = 0;
    for (int slot : variables.values()) {
      slots[next++] = slot;
    }
    Slots all = Slots.of(slots);
    Preparation.keep(BYTES + (long) BYTES_PER_VARIABLE * slots.length + all.heapBytes());
    return new Formula(expr, variables, all);
  }

  private static void collect(Expr expr, ToIntFunction<Var> slotOf, Map<Var, Integer> into) {
    if (expr instanceof ExprAggregator aggregate) {
      into.put(aggregate.getVar(), slotOf.applyAsInt(aggregate.getVar()));
    } else if (expr.isVariable()) {
      into.put(expr.asVar(), slotOf.applyAsInt(expr.asVar()));
    } else if (expr instanceof ExprFunction function) {
      for (int i = 1; i <= function.numArgs(); i++) {
        collect(function.getArg(i), slotOf, into);
      }
    }
  }

  /** Another expression over the same variables, such as an argument of this one. */
  public Formula part(Expr part) {
    return of(part, this::slot);
  }

  public int slot(Var variable) {
    return Objects.requireNonNull(variables.get(variable));
  }

  /** The slot if the expression is just a variable, and otherwise -1. */
  public int soleSlot() {
    return expr instanceof ExprVar variable ? slot(variable.asVar()) : -1;
  }

  /** Whether equal rows give equal values. */
  public boolean isDeterministic() {
    return Expression.isDeterministic(expr);
  }

  /** Whether it has one result for many neighbours among the sorted terms, and so costs little. */
  public boolean testsRanges() {
    return variables.size() == 1 && TextCuts.of(expr) != null;
  }

  public static Slots slotsOf(List<Formula> formulas) {
    return Slots.union(formulas, Formula::slots);
  }
}
