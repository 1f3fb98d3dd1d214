package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Position;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Says where each basic graph pattern is matched. In one graph it stays whole and takes in its
 * filters. Over a union of graphs, each triple may come from another graph, so it falls into single
 * patterns.
 */
record PatternPlacement(@Nullable Term soleDefaultGraph, boolean inGraph) {
  static Plan apply(Plan plan, Planning planning) {
    return new PatternPlacement(planning.dataset().soleDefaultGraph(), false).rewrite(plan);
  }

  private Plan rewrite(Plan plan) {
    if (plan instanceof Plan.InGraph) {
      return plan.map(new PatternPlacement(soleDefaultGraph, true)::rewrite);
    }
    List<Formula> filters = new ArrayList<>();
    Plan core = plan;
    for (;
        core instanceof Plan.Filter filter
            && FilterPushdown.isMovable(filter.condition(), filter.input());
        core = filter.input()) {
      filters.add(0, filter.condition());
    }
    if (!(core instanceof Plan.Match match)) {
      return plan.map(this::rewrite);
    }
    if (inGraph || soleDefaultGraph != null) {
      Plan whole = new Plan.Match(match.patterns(), filters);
      return inGraph || soleDefaultGraph == null
          ? whole
          : new Plan.InGraph(Position.of(soleDefaultGraph), false, whole);
    }
    Plan result =
        Plan.Join.apart(
            match.patterns().stream()
                .<Plan>map(each -> new Plan.Match(List.of(each), List.of()))
                .toList());
    for (Formula condition : filters) {
      result = FilterPushdown.push(result, condition);
    }
    return result;
  }
}
