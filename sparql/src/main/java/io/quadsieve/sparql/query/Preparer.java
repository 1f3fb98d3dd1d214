package io.quadsieve.sparql.query;

import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.budget.Limits;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.dataset.FilterLevel;
import io.quadsieve.sparql.plan.Services;
import io.quadsieve.sparql.runtime.Peers;
import io.quadsieve.sparql.runtime.QueryContext;
import io.quadsieve.sparql.runtime.Workers;
import io.quadsieve.sparql.storage.Source;
import io.quadsieve.sparql.syntax.Guard;
import io.quadsieve.sparql.syntax.ParsedQuery;
import io.quadsieve.sparql.syntax.RecentQueries;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.jena.query.Query;
import org.jspecify.annotations.Nullable;

/** Makes queries ready to run with one node's limits and threads. Thread-safe. */
public record Preparer(
    FilterLevel filters, Limits limits, Workers workers, Services services, RecentQueries recent) {
  public PreparedQuery plan(Query query, DatasetDescription dataset, boolean distributed) {
    Supplier<PreparedQuery> planner = () -> PreparedQuery.of(query, dataset, distributed, services);
    return Guard.call(
        () ->
            query instanceof ParsedQuery parsed
                ? parsed.plan(List.of(dataset, distributed, services), PreparedQuery.class, planner)
                : planner.get());
  }

  public Budget budget(Duration timeout) {
    return new Budget(timeout, limits);
  }

  /**
   * {@code peers} is null if the snapshots are those of all shards. Throws if the query may read a
   * graph that is lost.
   */
  public QueryContext context(
      PreparedQuery prepared,
      DatasetDescription dataset,
      Map<Integer, ShardSnapshot> snapshots,
      Budget budget,
      Instant now,
      @Nullable Peers peers) {
    List<Source> sources = new ArrayList<>();
    snapshots.forEach(
        (shard, snapshot) -> {
          for (Term lost : snapshot.lostGraphs()) {
            if (new GraphNeeds(lost, dataset).isReadBy(prepared)) {
              throw snapshot.lost(lost);
            }
          }
          for (GroupView group : snapshot.groups()) {
            sources.add(new Source(sources.size(), shard, group, dataset, filters));
          }
        });
    return new QueryContext(sources, prepared.names().count(), budget, workers, now, peers);
  }
}
