package io.quadsieve.sparql.storage;

import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.store.TextIndexing;
import io.quadsieve.core.text.TextReader;
import io.quadsieve.core.text.TextSearch;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.SearchArguments;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The text searches of one query on one node. Each runs once, however often it is asked for.
 * Thread-safe.
 */
public final class Searches {
  private final @Nullable TextIndexing indexing;
  private final Map<Integer, ShardSnapshot> snapshots;
  private final List<Source> sources;
  private final Budget budget;
  private final Map<Integer, TextReader> readers = new HashMap<>();
  private final Map<TextSearch, Finding> findings = new ConcurrentHashMap<>();

  /** The list of sources may still be growing. */
  public Searches(
      @Nullable TextIndexing indexing,
      Map<Integer, ShardSnapshot> snapshots,
      List<Source> sources,
      Budget budget) {
    this.indexing = indexing;
    this.snapshots = snapshots;
    this.sources = sources;
    this.budget = budget;
  }

  /** Fails before any of the answer is out, if a search is wrong or an index is not ready. */
  public void prepare(Plan plan) {
    if (indexing == null) {
      return;
    }
    if (plan instanceof Plan.Search search) {
      SearchArguments arguments = search.pattern().argumentsIn(slot -> null);
      if (arguments != null) {
        find(arguments.search());
      }
      snapshots.keySet().forEach(this::reader);
    }
    plan.inputs().forEach(this::prepare);
  }

  public Finding find(TextSearch search) {
    return findings.computeIfAbsent(
        search,
        unused ->
            new Finding(
                search, Objects.requireNonNull(indexing).parse(search, budget::check), this));
  }

  List<Source> sources() {
    return sources;
  }

  Set<Integer> shards() {
    return snapshots.keySet();
  }

  Budget budget() {
    return budget;
  }

  synchronized TextReader reader(int shard) {
    TextReader reader = readers.get(shard);
    if (reader == null) {
      reader = Objects.requireNonNull(Objects.requireNonNull(snapshots.get(shard)).text()).open();
      readers.put(shard, reader);
      budget.onClose(reader::close);
    }
    return reader;
  }
}
