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
 * They are joined with what the EXISTS cannot hold without, and made distinct again. That drops no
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
    return rewrite(plan, Slots.NONE, planning.variables());
  }

  /** An enclosing EXISTS has put its row's terms in the place of the {@code given} variables. */
  private static Plan rewrite(Plan plan, Slots given, Variables variables) {
    if (!(plan instanceof Plan.Exists original)) {
      return plan.map(
          input -> rewrite(input, plan instanceof Plan.Filter ? given : Slots.NONE, variables));
    }
    Plan left = rewrite(original.left(), given, variables);
    Plan right = rewrite(original.right(), given.plus(left.certain()), variables);
    boolean links = !original.negated() && original.mark() < 0;
    return original.with(
        links ? linked(left, right, given, variables) : left, right, original.conditions());
  }

  private static Plan linked(Plan left, Plan body, Slots given, Variables variables) {
    Slots outer = left.certain().plus(given.meets(left.possible()) ? Slots.NONE : given);
    JoinParts parts = new JoinParts(left);
    if (parts.connects(outer.and(body.certain()))) {
      return left;
    }
    // What hung only on a path would be a cross product of its own.
    JoinParts required = new JoinParts(new ExistsLinks(variables, outer).required(body));
    Plan link = Plan.Join.of(required.takeConnected(outer));
    Slots keys = outer.and(link.certain());
    // A variable of only some branches would have to be a key that is sometimes unbound.
    if (parts.connects(keys)
        || !keys.meets(left.certain())
        || !keys.equals(outer.and(link.possible()))
        || !new JoinParts(link).connects(keys)) {
      return left;
    }
    // Triple patterns repeat no row, so they can go under the DISTINCT and be ordered with the
    // link.
    Plan patterns = Plan.Join.of(parts.takePatterns());
    return parts.join(
        new Modifier.Distinct(
            Plan.Join.of(List.of(patterns, link)), keys.plus(patterns.certain())));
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
