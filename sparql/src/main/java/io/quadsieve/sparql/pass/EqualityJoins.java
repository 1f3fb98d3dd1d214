package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.ExprFunction;
import org.jspecify.annotations.Nullable;

/**
 * Turns an equality between patterns into a join. Where one side is known to be an IRI or a blank
 * node, the two variables become aliases. Otherwise both sides get a hash of their value to join
 * on, and the filter stays to weed out collisions.
 */
record EqualityJoins(Variables variables) {
  static Plan apply(Plan plan, Planning planning) {
    return new EqualityJoins(planning.variables()).rewrite(plan);
  }

  /** The two sides of {@code =} or {@code sameTerm}. */
  private record Sides(Formula first, Formula second, boolean byTerm) {
    static @Nullable Sides of(Formula condition) {
      if (!(condition.expr() instanceof E_Equals || condition.expr() instanceof E_SameTerm)
          || !condition.isDeterministic()) {
        return null;
      }
      ExprFunction test = condition.expr().getFunction();
      Sides sides =
          new Sides(
              condition.part(test.getArg(1)),
              condition.part(test.getArg(2)),
              test instanceof E_SameTerm);
      return sides.first.slots().isEmpty() || sides.second.slots().isEmpty() ? null : sides;
    }

    Sides swapped() {
      return new Sides(second, first, byTerm);
    }

    boolean isAlias(Plan one, Plan other) {
      return one.certain().has(first.soleSlot())
          && other.certain().has(second.soleSlot())
          && (byTerm
              || JoinParts.resources(one).has(first.soleSlot())
              || JoinParts.resources(other).has(second.soleSlot()));
    }

    Plan alias() {
      return new Plan.Alias(first.soleSlot(), second.soleSlot());
    }
  }

  private Plan rewrite(Plan plan) {
    Plan result = plan.map(this::rewrite);
    if (result instanceof Plan.Filter filter) {
      return rewrite(filter);
    }
    if (result instanceof Plan.Binary join) {
      for (Formula condition : join.conditions()) {
        Sides sides = Sides.of(condition);
        if (sides != null) {
          result = across(across((Plan.Binary) result, sides), sides.swapped());
        }
      }
      if (result.equals(join) && !join.left().certain().meets(join.right().certain())) {
        return byAlternatives(join);
      }
    }
    return result;
  }

  /** Makes a condition with {@code ||} a filter of the right side, where it can become a union. */
  private Plan byAlternatives(Plan.Binary join) {
    for (Formula condition : join.conditions()) {
      boolean substitutes = join instanceof Plan.Exists;
      Plan.Filter filter =
          new Plan.Filter(substitutes ? join.right() : new Plan.Sealed(join.right()), condition);
      if (Disjunctions.options(condition).size() > 1
          && rewrite(filter) instanceof Plan.Union union) {
        List<Formula> others = new ArrayList<>(join.conditions());
        others.remove(condition);
        return substitutes
            ? join.with(join.left(), union, others)
            : new Plan.Lateral(join.left(), new Plan.LeftJoin(Plan.Values.UNIT, union, others));
      }
    }
    return join;
  }

  private Plan rewrite(Plan.Filter filter) {
    List<Formula> options = Disjunctions.options(filter.condition());
    if (options.size() > Disjunctions.MOST_BRANCHES
        || (options.size() > 1 && !Disjunctions.isCopyable(filter.input()))) {
      return filter;
    }
    List<Plan> branches = new ArrayList<>();
    for (Formula option : options) {
      Sides sides = Sides.of(option);
      Plan joined = sides == null ? null : connect(filter.input(), sides, option);
      if (joined == null) {
        return filter;
      }
      branches.add(Disjunctions.without(joined, options.subList(0, branches.size())));
    }
    return branches.size() == 1 ? branches.get(0) : new Plan.Union(branches);
  }

  private @Nullable Plan connect(Plan input, Sides sides, Formula condition) {
    if (input instanceof Plan.Filter filter) {
      Plan joined = connect(filter.input(), sides, condition);
      return joined == null ? null : filter.on(joined);
    }
    for (Sides each : List.of(sides, sides.swapped())) {
      if (!each.first.slots().meets(input.possible())
          && each.second.slots().within(input.possible())) {
        return new Plan.Filter(withOuterRow(input, each), condition);
      }
    }
    JoinParts parts = new JoinParts(input);
    Plan first = parts.take(sides.first.slots(), sides.second.slots());
    // What the first part may bind cannot be settled by the others alone.
    Plan second =
        first == null || sides.second.slots().meets(first.possible())
            ? null
            : parts.take(sides.second.slots(), sides.first.slots());
    if (first == null || second == null) {
      return null;
    }
    if (sides.isAlias(input, input)) {
      return parts.join(first, second, sides.alias());
    }
    int key = variables.fresh("key");
    return new Plan.Filter(
        parts.join(
            new Plan.EqualityKey(first, key, sides.first, true),
            new Plan.EqualityKey(second, key, sides.second, false)),
        condition);
  }

  /**
   * For a first side that only an enclosing EXISTS or LATERAL can bind. The keyed pattern does not
   * depend on the outer row, so one hash table serves all of them.
   */
  private Plan withOuterRow(Plan input, Sides sides) {
    if (input instanceof Plan.Filter filter) {
      return filter.on(withOuterRow(filter.input(), sides));
    }
    if (input instanceof Plan.Binary join && sides.second.slots().within(join.left().certain())) {
      return join.with(withOuterRow(join.left(), sides), join.right(), join.conditions());
    }
    int key = variables.fresh("key");
    return new Plan.Join(
        List.of(
            new Plan.EqualityKey(Plan.Values.UNIT, key, sides.first, true),
            new Plan.EqualityKey(input, key, sides.second, false)));
  }

  /** Gives the right side of OPTIONAL or EXISTS a key. The condition itself stays. */
  private Plan.Binary across(Plan.Binary join, Sides sides) {
    Slots left = join.left().possible();
    Slots right = join.right().mentioned();
    if (!sides.first.slots().within(left)
        || sides.first.slots().meets(right)
        || !sides.second.slots().within(right)
        || sides.second.slots().meets(left)) {
      return join;
    }
    if (sides.isAlias(join.left(), join.right())) {
      return join.with(join.left(), flat(List.of(join.right(), sides.alias())), join.conditions());
    }
    int key = variables.fresh("key");
    return join.with(
        new Plan.EqualityKey(join.left(), key, sides.first, true),
        new Plan.EqualityKey(join.right(), key, sides.second, false),
        join.conditions());
  }

  private static Plan flat(List<Plan> parts) {
    return Plan.Join.apart(
        parts.stream().flatMap(part -> Plan.Join.operandsOf(part).stream()).toList());
  }
}
