package io.quadsieve.bench.inference;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.QueryTimer;
import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.options.CommonOptions;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.server.VirtuosoServer;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Times the queries under Virtuoso's rules, which lack class expressions and so miss answers. */
record VirtuosoInference(CommonOptions options, String ontology, String axioms) {
  private static final int TURNS = 5;

  /** Only the queries to which Virtuoso gives our answer are timed, on both servers in turns. */
  void compare(Path stores, Map<String, Reply> answers, SparqlClient node, Markdown page)
      throws IOException, InterruptedException {
    List<Path> files = new ArrayList<>(options.data().files());
    String quads = axioms.replaceAll("(?m)\\.$", "<" + ontology + "> .");
    files.add(Files.writeString(stores.resolve("ontology.nq"), quads));
    try (VirtuosoServer server =
        new VirtuosoServer(stores.resolve("virtuoso"), options.out(), options.limits())) {
      server.load(files);
      String prologue = server.inferFrom(ontology);
      List<NamedQuery> queries = new ArrayList<>();
      options
          .queries()
          .forEach(query -> queries.add(new NamedQuery(query.name(), prologue + query.text())));
      QueryTimer timer = new QueryTimer(server.client(), options.accept());
      Map<String, Reply> replies = timer.firstRuns(queries);
      queries.removeIf(query -> !agree(replies, answers, query.name()));
      List<NamedQuery> plain =
          options.queries().stream()
              .filter(query -> agree(replies, answers, query.name()))
              .toList();
      QueryTimer own = new QueryTimer(node, options.accept());
      server.process().awaitIdle();
      timer.warmUp(queries, options.warmUp());
      own.warmUp(plain, options.warmUp());
      for (int turn = 0; turn < TURNS; turn++) {
        timer.takeTurn(queries, options.measure().dividedBy(TURNS));
        own.takeTurn(plain, options.measure().dividedBy(TURNS));
      }
      Map<String, Double> theirs = timer.mediansOverTurns();
      Map<String, Double> ours = own.mediansOverTurns();
      List<List<String>> rows = new ArrayList<>();
      theirs.forEach(
          (name, millis) ->
              rows.add(
                  List.of(
                      name,
                      Markdown.figure(ours.getOrDefault(name, Double.NaN)),
                      Markdown.figure(millis))));
      page.table(List.of("Query with the right answer", "quadsieve, ms", "Virtuoso, ms"), rows);
      page.paragraph(
          "Speed against Virtuoso's inference: " + Markdown.times(Ratio.of(theirs, ours)));
    }
  }

  private static boolean agree(Map<String, Reply> one, Map<String, Reply> other, String name) {
    Reply first = one.get(name);
    Reply second = other.get(name);
    return first != null && second != null && first.answer().equals(second.answer());
  }
}
