package io.quadsieve.bench.replace;

import io.quadsieve.bench.measure.Timing;
import io.quadsieve.bench.options.ServerOptions;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.workload.Pages;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.RDFWriter;

/** The rate of replaces through Kafka on two nodes that take turns, one of them with an option. */
record OptionToll(ServerOptions options, Pages pages, int pageCount, int replaces, int rounds) {
  /** Untimed rounds, which have the code compiled. */
  private static final int WARM_UPS = 3;

  private static final String ONTOLOGY = "urn:x-bench:ontology";

  Markdown ofHistory(Path stores) throws IOException, InterruptedException {
    try (QuadsieveServer node =
        options.quadsieve(stores.resolve("history"), Map.of("history", "1h"))) {
      node.start();
      Markdown report = measure(stores, node, "--history");
      long sent = (long) Pages.Change.values().length * (WARM_UPS + rounds) * replaces;
      requireVersions(node, (int) ((sent + pageCount - 1) / pageCount));
      return report;
    }
  }

  Markdown ofOntology(Path stores, Path axioms) throws IOException, InterruptedException {
    try (QuadsieveServer node =
        options.quadsieve(stores.resolve("ontology"), Map.of("ontology", ONTOLOGY))) {
      node.start();
      node.put(
          ONTOLOGY,
          RDFWriter.source(RDFParser.source(axioms).toGraph()).lang(Lang.NTRIPLES).asString());
      // The first query has the node read the axioms.
      node.client().ask("ASK { ?s a ?class }");
      return measure(stores, node, "--ontology");
    }
  }

  private Markdown measure(Path stores, QuadsieveServer node, String option)
      throws IOException, InterruptedException {
    List<List<String>> rows = new ArrayList<>();
    try (QuadsieveServer plain = options.quadsieve(stores.resolve("plain"), Map.of())) {
      plain.start();
      int sent = 0;
      for (Pages.Change change : Pages.Change.values()) {
        List<Double> without = new ArrayList<>();
        List<Double> with = new ArrayList<>();
        for (int round = -WARM_UPS; round < rounds; round++, sent += replaces) {
          without.add(rate(plain, sent, change));
          with.add(rate(node, sent, change));
        }
        double figure = Timing.of(with.subList(WARM_UPS, with.size())).median();
        double against = Timing.of(without.subList(WARM_UPS, without.size())).median();
        rows.add(
            List.of(
                change == Pages.Change.ALL ? "All of each graph" : "A tenth of each graph",
                Markdown.figure(figure),
                Markdown.figure(against),
                Markdown.times(figure / against)));
      }
    }
    Markdown report = new Markdown();
    report.paragraph(
        "%s %d graphs of %d triples; medians of %d rounds of %d replaces."
            .formatted(options.describeServers(), pageCount, Pages.TRIPLES, rounds, replaces));
    report.table(
        List.of("What changes", "Replaces a second with " + option, "Without", "Ratio"), rows);
    return report;
  }

  private double rate(QuadsieveServer node, int first, Pages.Change change)
      throws IOException, InterruptedException {
    return new ReplaceRate(pageCount, replaces)
        .take(node, first, (page, version) -> pages.triples(page, version, change));
  }

  private static void requireVersions(QuadsieveServer node, int expected) throws IOException {
    int found = node.history(Pages.name(0).getURI()).path("versions").size();
    if (found != expected) {
      throw new IOException("the first page has " + found + " versions, not " + expected);
    }
  }
}
