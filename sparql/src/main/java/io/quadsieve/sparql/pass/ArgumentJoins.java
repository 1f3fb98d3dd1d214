package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Arguments;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import java.util.ArrayList;
import java.util.List;

/**
 * Joins a table function laterally with the patterns that bind its arguments. A join may take its
 * operands in any order, and the function has no rows without them.
 */
final class ArgumentJoins {
  private ArgumentJoins() {}

  static Plan apply(Plan plan) {
    return hasRequirement(plan) ? rewrite(plan) : plan;
  }

  private static boolean hasRequirement(Plan plan) {
    return ((plan instanceof Plan.Leaf || plan instanceof Plan.Closure)
            && !Arguments.openIn(plan).isEmpty())
        || plan.inputs().stream().anyMatch(ArgumentJoins::hasRequirement);
  }

  private static Plan rewrite(Plan plan) {
    Plan result = plan.map(ArgumentJoins::rewrite);
    if (!(result instanceof Plan.Join) || Arguments.openIn(result).isEmpty()) {
      return result;
    }
    List<Plan> ready = new ArrayList<>();
    List<Plan> waiting = new ArrayList<>();
    for (Plan operand : result.inputs()) {
      if (operand instanceof Plan.Match match) {
        match.patterns().forEach(each -> ready.add(new Plan.Match(List.of(each), List.of())));
      } else {
        (Arguments.openIn(operand).isEmpty() ? ready : waiting).add(operand);
      }
    }
    for (Plan operand : waiting) {
      Slots arguments = Arguments.openIn(operand);
      List<Plan> providers = new ArrayList<>();
      ready.removeIf(
          other ->
              other.possible().minus(Arguments.openIn(other)).meets(arguments)
                  && providers.add(other));
      ready.add(providers.isEmpty() ? operand : new Plan.Lateral(Plan.Join.of(providers), operand));
    }
    return Plan.Join.of(ready);
  }
}
