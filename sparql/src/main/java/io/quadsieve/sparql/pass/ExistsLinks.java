package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.plan.Variables;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Joins patterns that only an EXISTS ties together, which would otherwise make a cross product.
 * They are joined with the distinct matches of what the EXISTS cannot hold without. That drops no
 * row which would pass, and repeats none, so the EXISTS stays and has the last word.
 */
final class ExistsLinks {
  private final Variables variables;
  private final Slots outer;
  private final Map<Integer, Integer> renamed = new HashMap<>();

  private ExistsLinks(Variables variables, Slots outer) {
    this.variables = variables;
    this.outer = outer;
  }

  static Plan apply(Plan plan, Planning planning) {
    Plan result = plan.map(input -> apply(input, planning));
    if (!(result instanceof Plan.Exists exists) || exists.negated() || exists.mark() >= 0) {
      return result;
    }
    Slots outer = exists.left().certain();
    JoinParts parts = new JoinParts(exists.left());
    if (parts.connects(outer.and(exists.right().certain()))) {
      return result;
    }
    Plan link = new ExistsLinks(planning.variables(), outer).required(exists.right());
    Slots keys = outer.and(link.certain());
    // A variable of only some branches would have to be a key that is sometimes unbound.
    return parts.connects(keys) || !keys.equals(outer.and(link.possible()))
        ? result
        : exists.with(
            parts.join(new Modifier.Distinct(link, keys)), exists.right(), exists.conditions());
  }

  /** The triple patterns that every solution matches. */
  private Plan required(Plan plan) {
    if (plan instanceof Plan.Match match) {
      return new Plan.Match(
          match.patterns().stream()
              .map(
                  each ->
                      new TriplePattern(
                          own(each.subject()), own(each.predicate()), own(each.object())))
              .toList(),
          List.of());
    }
    if (plan instanceof Plan.Join) {
      return Plan.Join.of(plan.inputs().stream().map(this::required).toList());
    }
    if (plan instanceof Plan.Union) {
      return plan.map(this::required);
    }
    if (plan instanceof Plan.InGraph block) {
      return new Plan.InGraph(own(block.name()), block.named(), required(block.input()));
    }
    return plan instanceof Plan.Filter
            || plan instanceof Plan.Extend
            || plan instanceof Plan.EqualityKey
            || plan instanceof Plan.Binary
        ? required(plan.inputs().get(0))
        : Plan.Values.UNIT;
  }

  /** The other variables get new slots, as what lies under a DISTINCT has. */
  private Position own(Position position) {
    return position.slot() < 0 || outer.has(position.slot())
        ? position
        : Position.of(renamed.computeIfAbsent(position.slot(), unused -> variables.fresh("link")));
  }
}
