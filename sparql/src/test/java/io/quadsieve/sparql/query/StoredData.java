package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.fail;

import io.quadsieve.core.memory.MemoryBudget;
import io.quadsieve.core.shard.ShardSettings;
import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.shard.StandaloneShard;
import io.quadsieve.core.store.view.SubjectOverlaps;
import io.quadsieve.core.term.GraphSet;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.budget.QueryLimits;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.dataset.FilterLevel;
import io.quadsieve.sparql.explain.Counters;
import io.quadsieve.sparql.runtime.QueryContext;
import io.quadsieve.sparql.runtime.WorkerPool;
import io.quadsieve.sparql.syntax.ParsedQuery;
import io.quadsieve.sparql.syntax.RecentQueries;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.lang.CollectorStreamRDF;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.exec.QueryExec;

/** A real shard, and queries on it without a node around them. */
final class StoredData implements AutoCloseable {
  static final String PREFIXES = "PREFIX : <http://example.org/> ";

  private final Path directory;
  private final StandaloneShard shard;
  private final Map<Node, List<Triple>> graphs;
  private final SubjectOverlaps overlaps = new SubjectOverlaps();
  private final WorkerPool alone = new WorkerPool(1, Duration.ZERO);
  private DatasetGraph plain;

  StoredData(Path directory, long groupCap, CharSequence trig) {
    this(directory, ShardSettings.DEFAULTS.withGroupCap(groupCap), trig);
  }

  StoredData(Path directory, ShardSettings settings, CharSequence trig) {
    this.directory = directory;
    shard = new StandaloneShard(directory.resolve("shard"), settings);
    CollectorStreamRDF parsed = new CollectorStreamRDF();
    RDFParser.fromString(PREFIXES + trig, Lang.TRIG).checking(false).parse(parsed);
    graphs =
        parsed.getQuads().stream()
            .collect(
                Collectors.groupingBy(
                    Quad::getGraph,
                    LinkedHashMap::new,
                    Collectors.mapping(Quad::asTriple, Collectors.toList())));
    graphs.forEach(shard::add);
    shard.finishBackgroundWork();
    shard.flush();
  }

  /** One thread, both levels of filters and plenty of memory. */
  Runner runner() {
    return new Runner(shard.snapshot(), FilterLevel.BOTH, limits(256 << 20), alone, overlaps);
  }

  StandaloneShard shard() {
    return shard;
  }

  QueryLimits limits(long memory) {
    return new QueryLimits(
        memory, new MemoryBudget(memory), new MemoryBudget(1 << 30), directory.resolve("spill"));
  }

  /** What Jena answers in memory, with the union as its default graph. */
  List<List<Node>> reference(String text) {
    if (plain == null) {
      plain = DatasetGraphFactory.createGeneral();
      graphs.forEach(
          (name, triples) -> {
            triples.forEach(triple -> plain.add(Quad.create(name, triple)));
            triples.forEach(plain.getDefaultGraph()::add);
          });
    }
    Query query = QueryFactory.create(PREFIXES + text);
    try (QueryExec execution = QueryExec.dataset(plain).query(query).build()) {
      return execution.select().stream()
          .map(row -> query.getProjectVars().stream().map(row::get).toList())
          .toList();
    }
  }

  static Map<List<Node>, Long> bag(List<List<Node>> rows) {
    return rows.stream().collect(Collectors.groupingBy(row -> row, Collectors.counting()));
  }

  @Override
  public void close() {
    alone.close();
    shard.close();
  }

  /** Runs queries under one set of conditions. */
  record Runner(
      ShardSnapshot snapshot,
      FilterLevel filters,
      QueryLimits limits,
      WorkerPool workers,
      SubjectOverlaps overlaps) {
    Runner with(ShardSnapshot other) {
      return new Runner(other, filters, limits, workers, overlaps);
    }

    Runner with(FilterLevel other) {
      return new Runner(snapshot, other, limits, workers, overlaps);
    }

    Runner with(QueryLimits other) {
      return new Runner(snapshot, filters, other, workers, overlaps);
    }

    Runner with(WorkerPool other) {
      return new Runner(snapshot, filters, limits, other, overlaps);
    }

    Runner with(SubjectOverlaps other) {
      return new Runner(snapshot, filters, limits, workers, other);
    }

    List<List<Node>> select(String text) {
      return run(text, Runner::rows);
    }

    static List<List<Node>> rows(QueryRun run) {
      List<List<Node>> rows = new ArrayList<>();
      run.select(
          row ->
              rows.add(Arrays.stream(row).map(term -> term == null ? null : term.node()).toList()));
      return rows;
    }

    Counters counters(String text) {
      return run(
          text,
          run -> {
            run.rehearse();
            return run.counters();
          });
    }

    <T> T run(String text, Function<QueryRun, T> task) {
      return run(text, GraphSet.ALL, task);
    }

    <T> T run(String text, GraphSet readable, Function<QueryRun, T> task) {
      Query query = parse(text);
      return prepare(
          query, readable, (plan, context) -> task.apply(new QueryRun(query, plan, context)));
    }

    static Query parse(String text) {
      return ParsedQuery.parse(PREFIXES + text, "http://example.org/");
    }

    <T> T prepare(Query query, GraphSet readable, BiFunction<PreparedQuery, QueryContext, T> task) {
      Preparer preparer =
          new Preparer(
              filters,
              limits,
              workers,
              (service, variables, slots) -> fail("no SERVICE"),
              new RecentQueries(),
              overlaps,
              null);
      DatasetDescription dataset = DatasetDescription.of(query, true).withReadable(readable);
      PreparedQuery plan = preparer.plan(query, dataset, false);
      try (Budget budget = preparer.budget(Duration.ofMinutes(2))) {
        return task.apply(
            plan,
            preparer.context(plan, dataset, Map.of(0, snapshot), budget, Instant.now(), null));
      }
    }
  }
}
