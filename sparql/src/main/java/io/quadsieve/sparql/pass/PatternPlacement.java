package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.dataset.DatasetDescription;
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
 *
 * @param graph the graph that a pattern is put into; null in a GRAPH block, or for a default graph
 *     that is a union
 */
record PatternPlacement(DatasetDescription dataset, @Nullable Term graph, boolean inGraph) {
  static Plan apply(Plan plan, Planning planning) {
    DatasetDescription dataset = planning.dataset();
    return new PatternPlacement(dataset, dataset.soleDefaultGraph(), false).rewrite(plan);
  }

  private Plan rewrite(Plan plan) {
    if (plan instanceof Plan.InGraph block) {
      return block.isMerged()
          ? new PatternPlacement(dataset, meaning(block), false).rewrite(block.input())
          : plan.map(new PatternPlacement(dataset, null, true)::rewrite);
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
    if (inGraph || (graph != null && !DatasetDescription.isMerged(graph))) {
      return placed(new Plan.Match(match.patterns(), filters));
    }
    Plan result =
        Plan.Join.apart(
            match.patterns().stream()
                .<Plan>map(each -> new Plan.Match(List.of(each), List.of()))
                .toList());
    for (Formula condition : filters) {
      result = FilterPushdown.push(result, condition);
    }
    return placed(result);
  }

  private Plan placed(Plan plan) {
    if (graph == null) {
      return plan;
    }
    return plan instanceof Plan.Match
        ? new Plan.InGraph(Position.of(graph), false, plan)
        : plan.map(this::placed);
  }

  /** Jena's default graph is the unnamed one, unless the query chooses its dataset. */
  private @Nullable Term meaning(Plan.InGraph block) {
    Term name = block.name().constant();
    if (DatasetDescription.UNION_GRAPH.equals(name)) {
      return name;
    }
    Term sole = dataset.namedGraphs() == null ? Term.UNNAMED_GRAPH : dataset.soleDefaultGraph();
    return sole == null ? name : sole;
  }
}
