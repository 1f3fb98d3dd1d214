package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import java.util.ArrayList;
import java.util.List;

/** Moves each filter as close to the data as leaves its meaning alone. */
final class FilterPushdown {
  private FilterPushdown() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(FilterPushdown::apply);
    if (result instanceof Plan.Filter filter) {
      return push(filter.input(), filter.condition());
    }
    if (result instanceof Plan.Binary join && !join.conditions().isEmpty()) {
      Plan right = join.right();
      List<Formula> kept = new ArrayList<>();
      Slots onlyRight = right.mentioned().minus(join.left().possible());
      for (Formula condition : join.conditions()) {
        if (isMovable(condition, right)
            || (condition.isDeterministic()
                && condition.slots().within(right.certain().plus(onlyRight)))) {
          right = push(right, condition);
        } else {
          kept.add(condition);
        }
      }
      return join.with(join.left(), right, kept);
    }
    return result instanceof Plan.Join ? hoist(result.inputs()) : result;
  }

  /** Lifts filters off the operands for a moment, so that their patterns merge into one. */
  private static Plan hoist(List<Plan> operands) {
    List<Formula> conditions = new ArrayList<>();
    List<Plan> bare = new ArrayList<>();
    for (Plan operand : operands) {
      Plan rest = operand;
      for (;
          rest instanceof Plan.Filter filter && isMovable(filter.condition(), filter.input());
          rest = filter.input()) {
        conditions.add(filter.condition());
      }
      bare.add(rest);
    }
    Plan result = Plan.Join.of(bare);
    for (Formula condition : conditions) {
      result = push(result, condition);
    }
    return result;
  }

  /** Whether the condition depends on nothing but terms that {@code input} always binds. */
  static boolean isMovable(Formula condition, Plan input) {
    return condition.slots().within(input.certain()) && condition.isDeterministic();
  }

  static Plan push(Plan input, Formula condition) {
    if (!isMovable(condition, input)) {
      return new Plan.Filter(input, condition);
    }
    if (input instanceof Plan.Union) {
      return input.map(branch -> push(branch, condition));
    }
    if (input instanceof Plan.Join) {
      List<Plan> operands = new ArrayList<>(input.inputs());
      boolean placed = false;
      for (int i = 0; i < operands.size(); i++) {
        if (isMovable(condition, operands.get(i))) {
          operands.set(i, push(operands.get(i), condition));
          placed = true;
        }
      }
      return placed ? new Plan.Join(operands) : new Plan.Filter(input, condition);
    }
    if (input instanceof Plan.Binary binary && isMovable(condition, binary.left())) {
      return binary.with(push(binary.left(), condition), binary.right(), binary.conditions());
    }
    if (input instanceof Plan.Unary unary
        && !(input instanceof Modifier.Slice)
        && !(input instanceof Plan.Sealed)
        && !(input instanceof Modifier.Aggregate all && all.keys().isEmpty())
        && isMovable(condition, unary.input())) {
      return unary.on(push(unary.input(), condition));
    }
    return new Plan.Filter(input, condition);
  }
}
