package io.quadsieve.bench.compare;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.bench.client.Answer;
import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.Timing;
import io.quadsieve.bench.workload.NamedQuery;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final List<NamedQuery> QUERIES =
      Stream.of("a", "b", "c<&>").map(name -> new NamedQuery(name, "")).toList();

  private final Results results = new Results();
  private final CompareRun own = run(Contender.QUADSIEVE);
  private final CompareRun fuseki = run(Contender.FUSEKI);
  private final Report report = new Report(results, QUERIES, "", 8, 500);

  @BeforeEach
  void answerTwoQueriesAlike() {
    answer(own, "a", 5, 1);
    answer(fuseki, "a", 5, 2);
    answer(own, "b", 6, 1);
    answer(fuseki, "b", 6, 8);
  }

  @Test
  void aTimeOutIsNamedAndEntersNoMean() {
    answer(own, "c<&>", 1, 100);
    fuseki.failures.put("c<&>", "timed out");

    assertThat(report.markdown())
        .contains("| Warm queries: speed against Fuseki | 4× (2 queries) |")
        .contains("| Worst single query: speed against Fuseki | 2× (a, 1 ms against 2) |")
        .contains("| Geometric mean of 2 |  | 1 | 4 |")
        .contains("- Fuseki, c\\<&>: timed out");
    assertThat(new AnswerVerdicts(results).passed()).isTrue();
  }

  @Test
  void aPeersWrongAnswerIsNamedAndEntersNoMean() {
    CompareRun virtuoso = run(Contender.VIRTUOSO);
    answer(virtuoso, "a", 5, 3);
    answer(virtuoso, "b", 0, 0.01);

    assertThat(report.markdown())
        .contains("| Warm queries: speed against Virtuoso | 3× (1 queries) |")
        .contains("- Virtuoso, b: 0 rows instead of 6");
    assertThat(new AnswerVerdicts(results).passed()).isTrue();
  }

  @Test
  void otherTermsFromQuadsieveFailTheRun() {
    own.first.put("a", new Reply(new Answer(5, 1, 1), 1));

    assertThat(report.markdown()).contains("- quadsieve, a: as many rows as the reference");
    assertThat(new AnswerVerdicts(results).passed()).isFalse();
  }

  @Test
  void anExpectedCountOutranksTheSystems() {
    results.expectedRows.put("a", 4L);

    assertThat(report.markdown()).contains("- quadsieve, a: 5 rows instead of 4");
    assertThat(new AnswerVerdicts(results).passed()).isFalse();
  }

  @Test
  void scaleIsJudgedOnQueriesWhoseAnswersDoNotGrow() {
    results.tenth = new CompareRun("a tenth", 10);
    answer(results.tenth, "a", 5, 0.5);
    answer(results.tenth, "b", 1, 0.01);

    assertThat(report.markdown()).contains("whose answers do not grow | 2× (1 queries) |");

    results.tenth.first.put("a", new Reply(new Answer(5, 1, 1), 0.5));
    assertThat(report.markdown())
        .as("as many rows, with other counts")
        .doesNotContain("do not grow |");
  }

  @Test
  void theChartIsWellFormedWhateverTheQueriesAreCalled(@TempDir Path folder) throws Exception {
    report.write(folder);

    var chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(folder.resolve("compare.svg").toFile());
    assertThat(chart.getDocumentElement().getTextContent()).contains("c<&>", "Fuseki");
  }

  private CompareRun run(Contender system) {
    return results.systems.computeIfAbsent(system, absent -> new CompareRun(system.label, 100));
  }

  private static void answer(CompareRun run, String query, int rows, double millis) {
    run.first.put(query, new Reply(new Answer(rows, 0, 0), millis));
    run.warm.put(query, new Timing(3, millis, millis));
  }
}
