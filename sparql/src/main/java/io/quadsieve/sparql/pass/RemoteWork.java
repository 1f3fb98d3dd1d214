package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Moves work below an exchange, so that fewer rows travel. Each node filters its own rows, drops
 * repeats, keeps those that can be among the first, and aggregates them as far as it can.
 */
record RemoteWork(Variables variables) {
  static Plan apply(Plan plan, Planning planning) {
    return planning.distributed() ? new RemoteWork(planning.variables()).rewrite(plan) : plan;
  }

  private Plan rewrite(Plan original) {
    if (original instanceof Plan.Exchange) {
      return original;
    }
    Plan plan = original.map(this::rewrite);
    if (plan instanceof Plan.Filter filter && filter.input() instanceof Plan.Exchange) {
      return Objects.requireNonNullElse(asExchange(filter), plan);
    }
    if (!(plan instanceof Modifier modifier)) {
      return plan;
    }
    Plan.Exchange exchange = asExchange(modifier.input());
    return exchange == null ? plan : split(modifier, exchange);
  }

  private Plan split(Modifier modifier, Plan.Exchange exchange) {
    if (modifier instanceof Modifier.Distinct distinct) {
      return distinct.on(distinctOnEachNode(exchange, distinct.keys()));
    }
    if (modifier instanceof Modifier.Sort sort
        && sort.wanted() < Long.MAX_VALUE
        && sort.keys().stream().allMatch(key -> key.value().isDeterministic())) {
      return sort.on(
          exchange.on(new Modifier.Sort(exchange.input(), sort.keys(), sort.wanted(), true)));
    }
    if (modifier instanceof Modifier.Aggregate aggregate && isDeterministic(aggregate.folds())) {
      if (PartialAggregates.canSplit(aggregate, exchange)) {
        return new PartialAggregates(variables).split(aggregate, exchange);
      }
      if (aggregate.folds().stream().allMatch(fold -> fold.function().ignoresRepeats())) {
        Slots read = aggregate.keys().plus(Slots.union(aggregate.folds(), Modifier.Fold::reads));
        return aggregate.on(distinctOnEachNode(exchange, read));
      }
    }
    return modifier;
  }

  private static Plan distinctOnEachNode(Plan.Exchange exchange, Slots keys) {
    return new Plan.Exchange(new Modifier.Distinct(exchange.input(), keys), false);
  }

  /** The same plan with its exchange on top, if only expressions lie above that. */
  private static Plan.@Nullable Exchange asExchange(Plan plan) {
    if (plan instanceof Plan.Exchange exchange) {
      return exchange;
    }
    Formula computed =
        plan instanceof Plan.Extend extend
            ? extend.value()
            : plan instanceof Plan.Filter filter ? filter.condition() : null;
    if (computed == null || !computed.isDeterministic()) {
      return null;
    }
    Plan.Unary step = (Plan.Unary) plan;
    Plan.Exchange below = asExchange(step.input());
    return below == null ? null : new Plan.Exchange(step.on(below.input()), below.asSet());
  }

  private static boolean isDeterministic(List<Modifier.Fold> folds) {
    return folds.stream()
        .map(Modifier.Fold::argument)
        .allMatch(argument -> argument == null || argument.isDeterministic());
  }
}
