package io.quadsieve.bench.replace;

import io.quadsieve.bench.measure.Timing;
import io.quadsieve.bench.options.ServerOptions;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.server.Stores;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.Pages;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Replaces one graph in several ways that take turns, and writes {@code replace.md}. */
@Command(name = "replace", description = "Times replacing a graph by SPARQL Update against a PUT.")
public final class ReplaceCommand implements Callable<Integer> {
  private static final String GRAPH = "http://example.org/page";

  /** A way to replace the graph. All but PUT go on with INSERT DATA. */
  private enum Way {
    PUT(""),
    DROP("DROP SILENT GRAPH <g>"),
    DELETE_ALL("DELETE WHERE { GRAPH <g> { ?s ?p ?o } }"),
    DELETE_SUBJECT("DELETE WHERE { GRAPH <g> { <g> ?p ?o } }");

    final String first;

    Way(String first) {
      this.first = first;
    }
  }

  @Mixin private ServerOptions options = new ServerOptions();

  @Option(names = "--triples", description = "The size of the graph.")
  private int triples = 50;

  @Option(
      names = "--rounds",
      description =
          "Timed requests of each way, after as many untimed (default: 500); otherwise, timed rates (default: 5).")
  private @Nullable Integer wantedRounds;

  private int rounds;

  @Option(
      names = "--history",
      description = "Instead, take the rate of replaces through Kafka with and without a history.")
  private boolean history;

  @Option(
      names = "--ontology",
      paramLabel = "FILE",
      description = "Instead, take that rate with and without inference from these axioms.")
  private @Nullable Path ontology;

  @Option(
      names = "--shapes",
      paramLabel = "FILE",
      description =
          "Instead, take that rate with and without these shapes, on graphs that conform to DCAT-AP.")
  private @Nullable Path shapes;

  @Option(names = "--pages", description = "For a rate: how many graphs are replaced in turn.")
  private int pageCount = 5_000;

  @Option(names = "--replaces", description = "For a rate: how many replaces it is taken from.")
  private int replaces = 20_000;

  @Option(
      names = "--data",
      paramLabel = "FILE|DIR",
      description =
          "With --history or --ontology: N-Quads that the graphs are excerpts of (default: made-up triples).")
  private @Nullable Path data;

  private int version;

  @Override
  public Integer call() throws IOException, InterruptedException {
    boolean ofOption = history || ontology != null;
    rounds = Objects.requireNonNullElse(wantedRounds, ofOption || shapes != null ? 5 : 500);
    Markdown report = shapes != null ? shapesToll(shapes) : ofOption ? optionToll() : ways();
    Files.writeString(options.out().resolve("replace.md"), report.toString());
    System.out.print(report);
    return 0;
  }

  private Markdown optionToll() throws IOException, InterruptedException {
    Pages pages = new Pages(data == null ? List.of("") : DataSet.survey(data).excerpts());
    try (Stores stores = new Stores(null)) {
      OptionToll toll = new OptionToll(options, pages, pageCount, replaces, rounds);
      return ontology == null
          ? toll.ofHistory(stores.root())
          : toll.ofOntology(stores.root(), ontology);
    }
  }

  private Markdown shapesToll(Path file) throws IOException, InterruptedException {
    try (Stores stores = new Stores(null)) {
      return new ShapesToll(options, file, pageCount, replaces, rounds).measure(stores.root());
    }
  }

  private Markdown ways() throws IOException, InterruptedException {
    Map<Way, List<Double>> millis = new EnumMap<>(Way.class);
    try (Stores stores = new Stores(null);
        QuadsieveServer node = options.quadsieve(stores.root(), Map.of())) {
      node.start();
      List<Way> order = new ArrayList<>(List.of(Way.values()));
      Random random = new Random(0);
      for (int round = -rounds; round < rounds; round++) {
        // Shuffled, so that no way always follows another and pays for what that left to do.
        Collections.shuffle(order, random);
        for (Way way : order) {
          double time = replace(node, way);
          if (round >= 0) {
            millis.computeIfAbsent(way, first -> new ArrayList<>()).add(time);
          }
        }
      }
    }
    return report(millis);
  }

  /** Returns the time until the answer, and then makes sure that the graph is the new version. */
  private double replace(QuadsieveServer node, Way way) throws IOException {
    version++;
    String text =
        IntStream.range(0, triples)
            .mapToObj(n -> "<%s> <%1$s#p%d> \"%d\" .\n".formatted(GRAPH, n, version))
            .collect(Collectors.joining());
    String update =
        (way.first + " ; INSERT DATA { GRAPH <g> {\n").replace("<g>", "<" + GRAPH + ">")
            + text
            + "} }";
    long start = System.nanoTime();
    if (way == Way.PUT) {
      node.put(GRAPH, text);
    } else {
      node.update(update);
    }
    double millis = (System.nanoTime() - start) / 1e6;
    if (!node.export(GRAPH).lines().sorted().toList().equals(text.lines().sorted().toList())) {
      throw new IOException("the graph is not as it was written by " + way);
    }
    return millis;
  }

  private Markdown report(Map<Way, List<Double>> millis) {
    double put = Timing.of(Objects.requireNonNull(millis.get(Way.PUT))).median();
    List<List<String>> rows = new ArrayList<>();
    millis.forEach(
        (way, times) -> {
          Timing timing = Timing.of(times);
          rows.add(
              List.of(
                  way == Way.PUT ? "PUT" : way.first + " ; INSERT DATA",
                  Markdown.figure(timing.median()),
                  Markdown.figure(timing.percentile99()),
                  Markdown.times(timing.median() / put)));
        });
    Markdown report = new Markdown();
    report.paragraph(
        "%s A graph of %d triples, replaced %d times in each way."
            .formatted(options.describeServers(), triples, rounds));
    report.table(List.of("Request", "Median, ms", "99th percentile", "Against PUT"), rows);
    return report;
  }
}
