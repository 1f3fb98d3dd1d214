package io.quadsieve.query.plan;

import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.query.expression.Functions;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.runtime.Budget;
import io.quadsieve.query.runtime.MemoryPool;
import io.quadsieve.query.runtime.Peers;
import io.quadsieve.query.runtime.QueryContext;
import io.quadsieve.query.runtime.Workers;
import io.quadsieve.query.service.ServiceClient;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.dataset.FilterLevel;
import io.quadsieve.sparql.syntax.Guard;
import io.quadsieve.sparql.syntax.ParsedQuery;
import io.quadsieve.sparql.syntax.RecentQueries;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.jena.query.Query;
import org.jspecify.annotations.Nullable;

/** Makes queries ready to run with one node's limits and threads. Thread-safe. */
public record Preparer(
    FilterLevel filters,
    long queryMemory,
    MemoryPool memory,
    Workers workers,
    ServiceClient services,
    RecentQueries recent) {

  public Plan plan(Query query, DatasetDescription dataset) {
    return Guard.call(
        () ->
            query instanceof ParsedQuery parsed
                ? parsed.plan(
                    List.of(dataset, services),
                    Plan.class,
                    () -> Planner.plan(query, dataset, services))
                : Planner.plan(query, dataset, services));
  }

  public Budget budget(Duration timeout) {
    return new Budget(timeout, queryMemory, memory);
  }

  /** {@code peers} is null if the snapshots are those of all shards. */
  public QueryContext context(
      Plan plan,
      DatasetDescription dataset,
      Map<Integer, ShardSnapshot> snapshots,
      Budget budget,
      Instant now,
      @Nullable Peers peers) {
    List<Source> sources = new ArrayList<>();
    snapshots.forEach(
        (shard, snapshot) -> {
          for (GroupView group : snapshot.groups()) {
            sources.add(new Source(sources.size(), shard, group, dataset));
          }
        });
    return new QueryContext(
        sources, filters, plan.uses(), budget, workers, Functions.context(now), peers);
  }
}
