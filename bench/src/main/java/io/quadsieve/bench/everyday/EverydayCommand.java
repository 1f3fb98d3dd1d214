package io.quadsieve.bench.everyday;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.measure.WriteStream;
import io.quadsieve.bench.options.CommonOptions;
import io.quadsieve.bench.report.StepLog;
import io.quadsieve.bench.server.FusekiServer;
import io.quadsieve.bench.server.GraphWriter;
import io.quadsieve.bench.server.OxigraphServer;
import io.quadsieve.bench.server.Server;
import io.quadsieve.bench.server.Stores;
import io.quadsieve.bench.server.VirtuosoServer;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.NamedQuery;
import io.quadsieve.bench.workload.Pages;
import io.quadsieve.bench.workload.QueryShapes;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the comparisons that its options ask for, and writes {@code everyday.md}. */
@Command(
    name = "everyday",
    description = "Times unseen texts against the peers, another build, or more data.")
public final class EverydayCommand implements Callable<Integer> {
  private static final int PAGES = 1000;

  /** The systems that can be measured. */
  enum Entrant {
    QUADSIEVE("quadsieve"),
    FUSEKI("Fuseki"),
    VIRTUOSO("Virtuoso"),
    OXIGRAPH("Oxigraph");

    private final String label;

    Entrant(String label) {
      this.label = label;
    }
  }

  /** Describes a server over a folder. */
  @FunctionalInterface
  private interface Maker {
    Server over(Path folder) throws IOException;
  }

  @Mixin private CommonOptions options = new CommonOptions();

  @Option(names = "--systems", split = ",", description = "Any of ${COMPLETION-CANDIDATES}.")
  private Set<Entrant> systems = EnumSet.allOf(Entrant.class);

  @Option(
      names = "--stores",
      paramLabel = "DIR",
      description = "Keeps the stores and the peers' results here, and uses those that it finds.")
  private @Nullable Path keepIn;

  @Option(names = "--again", description = "Times the peers again, but not where they timed out.")
  private boolean again;

  @Option(names = "--in-turns", description = "Runs all systems at once, and times them in turns.")
  private boolean inTurns;

  @Option(names = "--graphs", description = "Also times the patterns outside GRAPH and inside.")
  private boolean graphs;

  @Option(names = "--role", description = "Also times a role that may read half of the graphs.")
  private boolean role;

  @Option(
      names = "--against",
      paramLabel = "FILE",
      description = "Also times the quadsieve of this launcher, in turns with the measured one.")
  private @Nullable Path against;

  @Option(
      names = "--grown",
      paramLabel = "FILE|DIR",
      description = "Also times the queries on this larger data.")
  private @Nullable Path grown;

  @Option(
      names = "--replaces",
      paramLabel = "RATE",
      description = "Also times the queries while so many graphs a second are replaced.")
  private int replaces;

  private final StepLog progress = new StepLog();
  private List<NamedQuery> queries = List.of();

  @Override
  public Integer call() throws IOException, InterruptedException {
    queries = options.queries().stream().map(NamedQuery::unseen).toList();
    DataSet data = options.data();
    EverydayReport report = new EverydayReport(options.describe(data));
    try (Stores stores = new Stores(keepIn)) {
      Map<String, Map<String, Outcome>> outcomes = new LinkedHashMap<>();
      if (systems.contains(Entrant.QUADSIEVE)) {
        outcomes.put(Entrant.QUADSIEVE.label, Map.of());
      }
      for (Entrant system : systems) {
        if (system != Entrant.QUADSIEVE && !(inTurns && systems.contains(Entrant.QUADSIEVE))) {
          outcomes.put(system.label, peer(system, data, stores));
        }
      }
      if (systems.contains(Entrant.QUADSIEVE)) {
        try (Server node = open("quadsieve", data, stores, this::measured)) {
          own(node, outcomes, report, data, stores);
        }
      } else {
        report.peers(outcomes, Entrant.QUADSIEVE.label, Entrant.FUSEKI.label);
      }
    } finally {
      Files.writeString(options.out().resolve("everyday.md"), report.toString());
      System.out.print(report);
    }
    progress.step("the report is in " + options.out());
    return report.passed() ? 0 : 1;
  }

  private void own(
      Server node,
      Map<String, Map<String, Outcome>> outcomes,
      EverydayReport report,
      DataSet data,
      Stores stores)
      throws IOException, InterruptedException {
    // Each of the other comparisons times this node too, so alone it would be timed for nothing.
    if (systems.size() > 1
        || !(graphs || role || against != null || grown != null || replaces > 0)) {
      Map<String, TimedSystem> timed = new LinkedHashMap<>();
      timed.put(Entrant.QUADSIEVE.label, new TimedSystem(node, queries));
      timeWithPeers(
          timed,
          systems.stream().filter(each -> inTurns && each != Entrant.QUADSIEVE).toList(),
          data,
          stores);
      timed.forEach((label, system) -> outcomes.put(label, system.outcomes()));
      report.peers(outcomes, Entrant.QUADSIEVE.label, Entrant.FUSEKI.label);
    }
    if (graphs) {
      progress.step("patterns outside GRAPH and inside");
      TimedSystem outside =
          new TimedSystem(node, queries.stream().map(QueryShapes::outsideGraph).toList());
      TimedSystem inside =
          new TimedSystem(node, queries.stream().map(QueryShapes::insideGraph).toList());
      outside.keepWhereSameAs(inside);
      time(outside, inside);
      report.pair(
          "Where GRAPH changes no answer", List.of("Outside", "Inside"), outside, inside, false);
    }
    Path launcher = against;
    if (launcher != null) {
      try (Server other =
          open("baseline", data, stores, folder -> options.quadsieve(launcher, folder, Map.of()))) {
        TimedSystem ours = new TimedSystem(node, queries);
        TimedSystem theirs = new TimedSystem(other, queries);
        time(ours, theirs);
        report.pair("Against another build", List.of("This", "The other"), ours, theirs, true);
      }
    }
    if (grown != null) {
      try (Server larger = open("grown", DataSet.survey(grown), stores, this::quadsieve)) {
        TimedSystem before = new TimedSystem(node, queries);
        TimedSystem after = new TimedSystem(larger, queries);
        time(before, after);
        report.growth(before, after, matches(node, larger));
      }
    }
    if (replaces > 0) {
      underWrites(node, report, new Pages(data.excerpts()));
    }
    // Last, since the node then answers nobody without a token.
    if (role) {
      progress.step("a role that may read half of the graphs");
      HalfRole roles = HalfRole.define(node.client(), roleFile());
      TimedSystem half = new TimedSystem(roles.half(), queries);
      TimedSystem all = new TimedSystem(roles.all(), queries);
      time(half, all);
      report.pair(roles.title(), List.of("Half", "All"), half, all, false);
    }
  }

  /** Starts the peers one after another, and keeps each running until all have been timed. */
  private void timeWithPeers(
      Map<String, TimedSystem> timed, List<Entrant> peers, DataSet data, Stores stores)
      throws IOException, InterruptedException {
    if (peers.isEmpty()) {
      time(timed.values().toArray(TimedSystem[]::new));
      return;
    }
    Entrant system = peers.get(0);
    try (Server server =
        open(
            system.label.toLowerCase(Locale.ROOT),
            data,
            stores,
            folder -> peerServer(system, folder))) {
      timed.put(system.label, new TimedSystem(server, queries));
      timeWithPeers(timed, peers.subList(1, peers.size()), data, stores);
    }
  }

  /** The pages are dropped afterwards, since the store may be kept. */
  private void underWrites(Server node, EverydayReport report, Pages pages)
      throws IOException, InterruptedException {
    TimedSystem quiet = new TimedSystem(node, queries);
    time(quiet);
    progress.step("the queries beside writes");
    try (GraphWriter writer = node.writer()) {
      WriteStream stream = new WriteStream(writer, pages, PAGES, replaces);
      TimedSystem busy = new TimedSystem(node, queries);
      time(busy);
      String title = "While %,.0f graphs a second are replaced".formatted(stream.stop().rate());
      report.pair(title, List.of("Beside writes", "Quiet"), busy, quiet, false);
      for (int page = 0; page < PAGES; page++) {
        writer.drop(Pages.name(page));
      }
      writer.awaitQueryable();
    }
  }

  private Map<String, Outcome> peer(Entrant system, DataSet data, Stores stores)
      throws IOException, InterruptedException {
    String name = system.label.toLowerCase(Locale.ROOT);
    KeptOutcomes kept =
        new KeptOutcomes(stores.root().resolve(name + ".json"), data.identity() + options.limits());
    List<NamedQuery> open = kept.toRun(queries, again);
    if (!open.isEmpty()) {
      try (Server server = open(name, data, stores, folder -> peerServer(system, folder))) {
        TimedSystem timed = new TimedSystem(server, open);
        time(timed);
        kept.keep(open, timed.outcomes());
      }
    }
    return kept.of(queries);
  }

  private Server peerServer(Entrant system, Path folder) throws IOException {
    return switch (system) {
      case QUADSIEVE -> quadsieve(folder);
      case FUSEKI -> new FusekiServer(folder, options.out(), options.limits());
      case VIRTUOSO -> new VirtuosoServer(folder, options.out(), options.limits());
      case OXIGRAPH -> new OxigraphServer(folder, options.out(), options.limits());
    };
  }

  private Server quadsieve(Path folder) throws IOException {
    return options.quadsieve(folder, Map.of());
  }

  private Server measured(Path folder) throws IOException {
    return role
        ? options.quadsieve(folder, Map.of("config", Files.writeString(roleFile(), "").toString()))
        : quadsieve(folder);
  }

  private Path roleFile() throws IOException {
    return options.out().resolve("roles.properties").toAbsolutePath();
  }

  private Server open(String name, DataSet data, Stores stores, Maker maker)
      throws IOException, InterruptedException {
    Server server = maker.over(stores.prepare(name, data.identity()));
    try {
      if (stores.holds(name, data.identity())) {
        progress.step(name + ": starting on the store that is there");
        server.start();
      } else {
        progress.step("%s: loading %,d quads".formatted(name, data.quads()));
        server.load(data.files());
        stores.mark(name, data.identity());
      }
      server.process().awaitIdle();
      progress.step(name + ": running the queries");
      return server;
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  private void time(TimedSystem... timed) throws InterruptedException {
    TimedSystem.time(options.warmUp(), options.measure(), timed);
  }

  /** For each query, the quads that match each of its patterns alone, added up on each server. */
  private Map<String, long[]> matches(Server... servers) throws IOException {
    Map<String, long[]> matches = new HashMap<>();
    for (int i = 0; i < servers.length; i++) {
      SparqlClient client = servers[i].client();
      Map<String, Long> counts = new HashMap<>();
      for (NamedQuery query : queries) {
        long[] sums = matches.computeIfAbsent(query.name(), unused -> new long[servers.length]);
        for (String pattern : QueryShapes.patterns(query)) {
          if (!counts.containsKey(pattern)) {
            URI count = client.address("SELECT (COUNT(*) AS ?n) { GRAPH ?g { " + pattern + " } }");
            counts.put(
                pattern, client.json(count).requiredAt("/results/bindings/0/n/value").asLong());
          }
          sums[i] += counts.getOrDefault(pattern, 0L);
        }
      }
    }
    return matches;
  }
}
