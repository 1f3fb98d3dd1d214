package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.ExprFunction;
import org.jspecify.annotations.Nullable;

/**
 * Turns an equality between otherwise unconnected patterns into a join. Where one side is known to
 * be an IRI or a blank node, the two variables become aliases. Otherwise both sides get a hash of
 * their value to join on, and the filter stays to weed out collisions.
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
              || resources(one).has(first.soleSlot())
              || resources(other).has(second.soleSlot()));
    }

    Plan alias() {
      return new Plan.Alias(first.soleSlot(), second.soleSlot());
    }
  }

  private Plan rewrite(Plan plan) {
    Plan result = plan.map(this::rewrite);
    if (result instanceof Plan.Filter filter) {
      Sides sides = Sides.of(filter.condition());
      Plan joined = sides == null ? null : connect(filter.input(), sides, filter.condition());
      return joined == null ? result : joined;
    }
    if (result instanceof Plan.Binary join) {
      for (Formula condition : join.conditions()) {
        Sides sides = Sides.of(condition);
        if (sides != null) {
          result = across(across((Plan.Binary) result, sides), sides.swapped());
        }
      }
    }
    return result;
  }

  private @Nullable Plan connect(Plan input, Sides sides, Formula condition) {
    if (input instanceof Plan.Filter filter) {
      Plan joined = connect(filter.input(), sides, condition);
      return joined == null ? null : filter.on(joined);
    }
    List<Plan> components = components(input);
    int first = holder(components, sides.first);
    int second = holder(components, sides.second);
    if (first < 0 || second < 0 || first == second) {
      return null;
    }
    if (sides.isAlias(components.get(first), components.get(second))) {
      components.add(sides.alias());
      return flat(components);
    }
    int key = variables.fresh("key");
    components.set(first, new Plan.EqualityKey(components.get(first), key, sides.first, true));
    components.set(second, new Plan.EqualityKey(components.get(second), key, sides.second, false));
    return new Plan.Filter(flat(components), condition);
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

  private static int holder(List<Plan> components, Formula side) {
    return IntStream.range(0, components.size())
        .filter(i -> side.slots().within(components.get(i).possible()))
        .findFirst()
        .orElse(-1);
  }

  /** The parts of a join that share no variable with each other. */
  private static List<Plan> components(Plan join) {
    List<Plan> components = new ArrayList<>();
    for (Plan operand : Plan.Join.operandsOf(join)) {
      split(operand).forEach(piece -> merge(components, piece));
    }
    return components;
  }

  private static List<Plan> split(Plan operand) {
    if (operand instanceof Plan.Match match) {
      return match.patterns().stream()
          .<Plan>map(each -> new Plan.Match(List.of(each), List.of()))
          .toList();
    }
    if (operand instanceof Plan.Filter filter
        && FilterPushdown.isMovable(filter.condition(), filter.input())) {
      List<Plan> inner = components(filter.input());
      for (int i = 0; i < inner.size(); i++) {
        if (FilterPushdown.isMovable(filter.condition(), inner.get(i))) {
          inner.set(i, filter.on(inner.get(i)));
          return inner;
        }
      }
    }
    return List.of(operand);
  }

  private static void merge(List<Plan> components, Plan piece) {
    Slots slots = piece.possible();
    List<Plan> joined = new ArrayList<>();
    components.removeIf(component -> component.possible().meets(slots) && joined.add(component));
    joined.add(piece);
    boolean aliased =
        joined.stream()
            .flatMap(each -> Plan.Join.operandsOf(each).stream())
            .anyMatch(Plan.Alias.class::isInstance);
    // Patterns that only an alias connects must stay apart.
    components.add(aliased ? flat(joined) : Plan.Join.of(joined));
  }

  /** The variables that are always bound, and never to a literal. */
  private static Slots resources(Plan plan) {
    if (plan instanceof Plan.Match match) {
      return Slots.union(
          match.patterns(), each -> Slots.of(each.subject().slot(), each.predicate().slot()));
    }
    if (plan instanceof Plan.Join) {
      return Slots.union(plan.inputs(), EqualityJoins::resources);
    }
    if (plan instanceof Plan.Union) {
      return plan.inputs().stream()
          .map(EqualityJoins::resources)
          .reduce(Slots::and)
          .orElse(Slots.NONE);
    }
    if (plan instanceof Plan.InGraph graph) {
      return resources(graph.input()).plus(graph.name().slot());
    }
    return plan instanceof Plan.Unary || plan instanceof Plan.Binary
        ? resources(plan.inputs().get(0)).and(plan.certain())
        : Slots.NONE;
  }
}
