package io.quadsieve.bench.inference;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.measure.QueryTimer;
import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.measure.Timing;
import io.quadsieve.bench.options.CommonOptions;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.report.StepLog;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.server.Stores;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.RDFWriter;
import org.apache.jena.vocabulary.RDFS;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures a node that infers beside one that stores the closure. Writes {@code inference.md}. */
@Command(name = "inference", description = "Measures inference against the stored closure.")
public final class InferenceCommand implements Callable<Integer> {
  private static final String ONTOLOGY = "urn:x-bench:ontology";
  private static final int TURNS = 3;
  private static final int CLASSES = 10_000;

  @Mixin private CommonOptions options = new CommonOptions();

  @Option(names = "--ontology", required = true, paramLabel = "FILE", description = "The axioms.")
  private Path ontology = Path.of("");

  @Option(names = "--virtuoso", description = "Also compare with Virtuoso's inference.")
  private boolean virtuoso;

  private final StepLog progress = new StepLog();
  private final Markdown page = new Markdown();

  @Override
  public Integer call() throws IOException, InterruptedException {
    DataSet data = options.data();
    String axioms =
        RDFWriter.source(RDFParser.source(ontology).toGraph()).lang(Lang.NTRIPLES).asString();
    page.paragraph(options.describe(data));
    try (Stores stores = new Stores(null);
        QuadsieveServer inferring =
            options.quadsieve(stores.root().resolve("inferring"), Map.of("ontology", ONTOLOGY));
        QuadsieveServer storing = options.quadsieve(stores.root().resolve("storing"), Map.of())) {
      progress.step("Loading the data");
      inferring.load(data.files());
      inferring.put(ONTOLOGY, axioms);
      progress.step("Storing the closure of each graph");
      storing.load(List.of(closure(inferring.client(), stores.root().resolve("closure.trig"))));
      page.paragraph(
          "The stored closure has %,d quads.".formatted(storing.status().path("quads").asLong()));
      inferring.process().awaitIdle();
      storing.process().awaitIdle();
      progress.step("Timing");
      QueryTimer timer = new QueryTimer(inferring.client(), options.accept());
      Map<String, SparqlClient.Reply> answers = timer.firstRuns(options.queries());
      compare(timer, answers, new QueryTimer(storing.client(), options.accept()));
      if (virtuoso) {
        progress.step("Timing Virtuoso");
        new VirtuosoInference(options, ONTOLOGY, axioms)
            .compare(stores.root(), answers, inferring.client(), page);
      }
      timeHierarchy(inferring);
    } finally {
      Files.writeString(options.out().resolve("inference.md"), page.toString());
      System.out.print(page);
    }
    return 0;
  }

  /** Each graph gets its own consequences, so that the closure is grouped as the data is. */
  private static Path closure(SparqlClient client, Path file) throws IOException {
    try (Writer trig = Files.newBufferedWriter(file)) {
      for (String graph : rows(client, "SELECT ?g { GRAPH ?g { } }")) {
        trig.append(graph).append(" {\n");
        for (String triple : rows(client, "SELECT ?s ?p ?o { GRAPH " + graph + " { ?s ?p ?o } }")) {
          trig.append(triple).append(" .\n");
        }
        trig.append("}\n");
      }
    }
    return file;
  }

  /** The terms of these rows are spelt as in Turtle. */
  private static List<String> rows(SparqlClient client, String query) throws IOException {
    return client.text(client.address(query), "text/tab-separated-values").lines().skip(1).toList();
  }

  private void compare(
      QueryTimer inferring, Map<String, SparqlClient.Reply> inferred, QueryTimer storing)
      throws IOException, InterruptedException {
    List<NamedQuery> queries = options.queries();
    Map<String, SparqlClient.Reply> stored = storing.firstRuns(queries);
    inferring.warmUp(queries, options.warmUp());
    storing.warmUp(queries, options.warmUp());
    for (int turn = 0; turn < TURNS; turn++) {
      inferring.takeTurn(queries, options.measure().dividedBy(TURNS));
      storing.takeTurn(queries, options.measure().dividedBy(TURNS));
    }
    if (!inferring.failures().isEmpty() || !storing.failures().isEmpty()) {
      throw new IOException("queries failed: " + inferring.failures() + storing.failures());
    }
    Map<String, Double> ours = inferring.mediansOverTurns();
    Map<String, Double> theirs = storing.mediansOverTurns();
    List<List<String>> rows = new ArrayList<>();
    for (NamedQuery query : queries) {
      String name = query.name();
      SparqlClient.Reply reply = Objects.requireNonNull(inferred.get(name));
      if (!reply.answer().equals(Objects.requireNonNull(stored.get(name)).answer())) {
        throw new IOException(name + " has another answer on the closures of the single graphs");
      }
      double millis = Objects.requireNonNull(ours.get(name));
      double against = Objects.requireNonNull(theirs.get(name));
      rows.add(
          List.of(
              name,
              Long.toString(reply.answer().rows()),
              Markdown.figure(millis),
              Markdown.figure(against),
              Markdown.times(millis / against)));
    }
    page.table(List.of("Query", "Rows", "Inferred, ms", "Stored, ms", "Ratio"), rows);
    page.paragraph("Time against the stored closure: " + Markdown.times(Ratio.of(ours, theirs)));
  }

  /** Each run has a text of its own, so each is planned. It replaces the ontology. */
  private void timeHierarchy(QuadsieveServer node) throws IOException, InterruptedException {
    node.put(
        ONTOLOGY,
        IntStream.range(0, CLASSES)
            .mapToObj(
                n -> "<urn:c:%d> <%s> <urn:c:%d> .\n".formatted(n + 1, RDFS.subClassOf, n / 3))
            .collect(Collectors.joining()));
    node.put("urn:x-bench:instance", "<urn:x> a <urn:c:" + CLASSES + "> .");
    NamedQuery query = new NamedQuery("hierarchy", "SELECT ?x { ?x a <urn:c:0> }", false);
    SparqlClient.Reply first = node.client().ask(query.text());
    if (first.answer().rows() != 1) {
      throw new IOException("the instance of the lowest class is not one of the highest");
    }
    Timing timing =
        new QueryTimer(node.client(), options.accept())
            .measure(List.of(query), options.measure().dividedBy(TURNS))
            .get(query.name());
    page.paragraph(
        "The instances of the highest of %,d classes, planned and run: %s ms, and %s ms for the first query, which reads the axioms."
            .formatted(
                CLASSES,
                Markdown.figure(Objects.requireNonNull(timing).median()),
                Markdown.figure(first.millis())));
  }
}
