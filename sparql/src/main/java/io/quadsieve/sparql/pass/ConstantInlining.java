package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.TriplePattern;
import java.util.HashMap;
import java.util.Map;

/** Writes the terms of a single row of constants into the patterns that it is joined with. */
final class ConstantInlining {
  private ConstantInlining() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(ConstantInlining::apply);
    if (!(result instanceof Plan.Join)) {
      return result;
    }
    Map<Integer, Term> known = new HashMap<>();
    for (Plan operand : result.inputs()) {
      if (operand instanceof Plan.Values values && values.rows().size() == 1) {
        for (int i = 0; i < values.slots().length; i++) {
          Term term = values.rows().get(0)[i];
          if (term != null) {
            known.put(values.slots()[i], term);
          }
        }
      }
    }
    return known.isEmpty() ? result : inline(result, known);
  }

  private static Plan inline(Plan plan, Map<Integer, Term> known) {
    if (plan instanceof Plan.Match match) {
      return new Plan.Match(
          match.patterns().stream()
              .map(
                  each ->
                      new TriplePattern(
                          inline(each.subject(), known),
                          inline(each.predicate(), known),
                          inline(each.object(), known)))
              .toList(),
          match.filters());
    }
    if (plan instanceof Plan.Filter filter) {
      // The filter still needs its own variables from below.
      Map<Integer, Term> others = new HashMap<>(known);
      others.keySet().removeIf(filter.condition().slots()::has);
      return filter.on(inline(filter.input(), others));
    }
    return plan instanceof Plan.Join ? plan.map(input -> inline(input, known)) : plan;
  }

  private static Position inline(Position position, Map<Integer, Term> known) {
    Term term = known.get(position.slot());
    return term == null ? position : Position.of(term);
  }
}
