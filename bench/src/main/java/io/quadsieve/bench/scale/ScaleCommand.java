package io.quadsieve.bench.scale;

import io.quadsieve.bench.ServerOptions;
import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.measure.QueryTimer;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.report.StepLog;
import io.quadsieve.bench.server.ChildProcess;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.server.Stores;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Loads a data set tenth by tenth, and compares the costs at its end with those at its start. */
@Command(
    name = "scale",
    description = "Measures how the cost of a quad and a query grows with the data.")
public final class ScaleCommand implements Callable<Integer> {
  private static final int PARTS = 10;

  /** What is measured besides the load and the rows of the answers. */
  enum Step {
    QUERIES,
    SCATTER,
    CRASH,
    CHECK,
    COLD,
    UNFILTERED,
    PAGE
  }

  @Mixin private ServerOptions servers = new ServerOptions();

  @Option(
      names = "--data",
      required = true,
      paramLabel = "DIR",
      description = "A folder of at least ten N-Quads files of about the same size.")
  private Path data = Path.of("");

  @Option(
      names = "--queries",
      required = true,
      paramLabel = "DIR",
      description = "A folder of SELECT queries, as .rq files. May be given several times.")
  private List<Path> queryFolders = new ArrayList<>();

  @Option(
      names = "--phases",
      split = ",",
      paramLabel = "PHASE",
      description = "Of ${COMPLETION-CANDIDATES}.")
  private Set<Step> steps = EnumSet.allOf(Step.class);

  @Option(names = "--changes", paramLabel = "N", description = "The changes of the scatter phase.")
  private int scattered = 100_000;

  @Option(
      names = "--pages",
      paramLabel = "N",
      description = "The pages that come before the one more.")
  private int pages = 6000;

  @Option(
      names = "--measure",
      paramLabel = "SECONDS",
      description = "How long queries are timed, after at least four times that of warm-up.")
  private double seconds = 4;

  @Option(
      names = "--idle",
      paramLabel = "SECONDS",
      description = "How long the node must be idle for its background work to count as done.")
  private int idleSeconds = 3;

  @Option(
      names = "--stores",
      paramLabel = "DIR",
      description = "Where to leave the store afterwards.")
  private @Nullable Path keepIn;

  private final ScaleFigures figures = new ScaleFigures();
  private final StepLog progress = new StepLog();
  private final List<NamedQuery> queries = new ArrayList<>();
  private final Map<String, SparqlClient.Tally> firstAnswers = new HashMap<>();
  private final Set<String> growing = new HashSet<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    for (Path folder : queryFolders) {
      queries.addAll(NamedQuery.readAll(folder));
    }
    List<List<Path>> parts = parts();
    try (Stores stores = new Stores(keepIn)) {
      Path store = stores.prepare("scale", "");
      Path index = store.resolve("data/index");
      try (QuadsieveServer node = servers.quadsieve(store, Map.of())) {
        grow(node, parts, index);
      }
      for (String level :
          steps.contains(Step.UNFILTERED) ? List.of("both", "none") : List.<String>of()) {
        try (QuadsieveServer node = servers.quadsieve(store, Map.of("filters", level))) {
          node.start();
          Cost.settle(node, idleSeconds);
          boolean none = level.equals("none");
          (none ? figures.unfilteredMillis : figures.restartedMillis).putAll(time(node));
          figures.unfilteredCold.putAll(none ? cold(node, index) : Map.of());
        }
      }
    } finally {
      // A run takes long, so one that fails still reports what it has.
      System.out.print(report());
    }
    return 0;
  }

  private void grow(QuadsieveServer node, List<List<Path>> parts, Path index)
      throws IOException, InterruptedException {
    Changes changes = new Changes(node, idleSeconds);
    node.start();
    loadFirst(node, parts.get(0));
    survey(node, figures.tenth);
    scatter(changes, figures.tenth);
    for (int part = 1; part < PARTS; part++) {
      List<Path> files = parts.get(part);
      progress.step("Loading part " + (part + 1));
      if (part == PARTS - 2 && steps.contains(Step.CRASH)) {
        crashWhileLoading(node, files);
      } else {
        Cost cost = Cost.of(node, idleSeconds, () -> node.beginLoad(files).awaitSuccess());
        figures.loads.put(Cost.quads(node), cost);
        report();
      }
    }
    survey(node, figures.full);
    figures.cold.putAll(cold(node, index));
    figures.facts.add(
        "Kafka's log: %,d bytes. Resident without mapped files: %,d MiB"
            .formatted(node.brokerBytes(), node.process().memory().anonymous() >> 20));
    scatter(changes, figures.full);
    if (steps.contains(Step.PAGE)) {
      progress.step("Adding pages");
      changes.addPages(pages);
      figures.facts.add(
          "One more page of 30 kB after %,d: %,d KiB written"
              .formatted(pages, changes.addPages(1).writtenBytes() >> 10));
    }
    if (steps.contains(Step.CHECK)) {
      progress.step("Checking");
      figures.facts.add("`check` passed in %d s".formatted(node.check().toSeconds()));
    }
  }

  /** The answers on the first file tell which queries are selective. */
  private void loadFirst(QuadsieveServer node, List<Path> files)
      throws IOException, InterruptedException {
    progress.step("Loading part 1");
    Cost cost =
        Cost.of(node, idleSeconds, () -> node.beginLoad(files.subList(0, 1)).awaitSuccess());
    figures.firstFileRows.putAll(rows(node));
    if (files.size() > 1) {
      cost =
          cost.plus(
              Cost.of(
                  node,
                  idleSeconds,
                  () -> node.beginLoad(files.subList(1, files.size())).awaitSuccess()));
    }
    figures.loads.put(Cost.quads(node), cost);
  }

  private void crashWhileLoading(QuadsieveServer node, List<Path> files)
      throws IOException, InterruptedException {
    long halfway = Cost.quads(node) + figures.loads.values().iterator().next().quads() / 2;
    ChildProcess load = node.beginLoad(files);
    while (Cost.quads(node) < halfway && load.isAlive()) {
      Thread.sleep(500);
    }
    node.process().kill();
    load.kill();
    long start = System.nanoTime();
    node.start();
    double ready = (System.nanoTime() - start) / 1e9;
    figures.facts.add(
        "Ready %s s after kill -9 in mid-load, with %,d quads"
            .formatted(Markdown.figure(ready), Cost.quads(node)));
    Cost.of(node, idleSeconds, () -> node.beginLoad(files).awaitSuccess());
  }

  private void survey(QuadsieveServer node, ScaleFigures.Size size)
      throws IOException, InterruptedException {
    size.status = node.status();
    size.rows.putAll(rows(node));
    if (steps.contains(Step.QUERIES)) {
      size.millis.putAll(time(node));
    }
  }

  private void scatter(Changes changes, ScaleFigures.Size size)
      throws IOException, InterruptedException {
    if (steps.contains(Step.SCATTER)) {
      progress.step("Scattering changes");
      size.scatter = changes.scatter(scattered);
    }
  }

  private Map<String, Long> rows(QuadsieveServer node) throws IOException {
    progress.step("Counting rows");
    Map<String, Long> rows = new LinkedHashMap<>();
    for (NamedQuery query : queries) {
      SparqlClient.Tally answer = node.client().tally(query.text());
      rows.put(query.name(), answer.rows());
      if (!firstAnswers.computeIfAbsent(query.name(), name -> answer).equals(answer)
          && figures.full.status == null) {
        growing.add(query.name());
      }
    }
    return rows;
  }

  private Map<String, Double> time(QuadsieveServer node) throws IOException, InterruptedException {
    progress.step("Timing queries");
    Duration duration = Duration.ofMillis(Math.round(seconds * 1000));
    QueryTimer timer = new QueryTimer(node.client(), SparqlClient.JSON);
    // A load leaves the code of queries cold, and the warm-up ends early if it is slow to improve.
    timer.measure(selective(), duration.multipliedBy(2));
    timer.warmUp(selective(), duration.multipliedBy(2));
    Map<String, Double> millis = new LinkedHashMap<>();
    timer
        .measure(selective(), duration)
        .forEach((name, timing) -> millis.put(name, timing.median()));
    if (!timer.failures().isEmpty()) {
      throw new IOException("queries failed: " + timer.failures());
    }
    return millis;
  }

  private Map<String, ColdReads.Reading> cold(QuadsieveServer node, Path index)
      throws IOException, InterruptedException {
    progress.step("Reading cold");
    return steps.contains(Step.COLD) ? ColdReads.measure(node, index, selective()) : Map.of();
  }

  private List<NamedQuery> selective() {
    return queries.stream().filter(query -> !growing.contains(query.name())).toList();
  }

  private List<List<Path>> parts() throws IOException {
    List<Path> files = DataSet.filesIn(data);
    if (files.size() < PARTS) {
      throw new IOException(data + " holds fewer than ten .nq or .nq.gz files");
    }
    return IntStream.range(0, PARTS)
        .mapToObj(
            part -> files.subList(files.size() * part / PARTS, files.size() * (part + 1) / PARTS))
        .toList();
  }

  private String report() throws IOException {
    return ScaleReport.write(
        figures, "`" + data.getFileName() + "`. " + servers.describeServers(), servers.out());
  }
}
