package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.sparql.dataset.FilterLevel;
import io.quadsieve.sparql.explain.Explanation;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.jena.query.Query;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** That each rule does prune. That none prunes too much is the differential test's job. */
class PruningTest {
  private static final int GRAPHS = 40;

  private static TestStore store;
  private static QueryEngine engine;

  @BeforeAll
  static void load(@TempDir Path directory) {
    StringBuilder data = new StringBuilder(RandomData.PREFIXES);
    for (int i = 0; i < GRAPHS; i++) {
      data.append(
          ":g%1$d { :s%1$d a :Thing ; :only%1$d :o%1$d ; :name 'n%1$d' ; :n %1$d }\n".formatted(i));
    }
    store = new TestStore(directory, 1, 20).load(TestStore.trig(data.toString())).flush();
    engine = store.engine(QuerySettings.defaults());
  }

  @AfterAll
  static void close() throws Exception {
    store.close();
  }

  private static Explanation explain(QueryEngine engine, String pattern) {
    Query query =
        QueryEngine.parse(
            RandomData.PREFIXES + "SELECT * { " + pattern + " }", "http://example.org/");
    try (Execution execution = engine.start(query)) {
      return execution.explain();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          GRAPH ?g { ?s a :Thing ; :only1 ?o } => 1
          GRAPH ?g { ?s :only1 ?o ; :only2 ?p } => 0
          GRAPH ?g { { ?s :only1 ?o } UNION { ?s :only2 ?o } } => 2
          GRAPH ?g { ?s :only1 ?o OPTIONAL { ?s :only2 ?p } } => 1
          GRAPH ?g { ?s :only1 ?o MINUS { ?s :only2 ?p } } => 1
          GRAPH ?g { ?s a :Thing FILTER EXISTS { ?s :only1 ?o } } => 1
          GRAPH ?g { VALUES ?s { :s1 :s2 } ?s a :Thing OPTIONAL { ?s :n ?n } } => 2
          VALUES ?s { :s1 :s2 } GRAPH ?g { ?s a :Thing } => 2
          GRAPH ?g { BIND(:s1 AS ?s) ?s a :Thing } => 1
          GRAPH ?g { ?s :n ?n FILTER(sameTerm(?n, 7)) } => 1
          GRAPH ?g { ?s ?p ?o FILTER(?o = :o3) } => 1
          GRAPH ?g { ?s ?p ?o } FILTER(?o IN (:o3, :o4)) => 2
          GRAPH ?g { ?s ?p ?o } FILTER(?g = :g3) => 1
          GRAPH :g3 { ?s ?p ?o } => 1
          GRAPH ?g { SELECT DISTINCT ?s { ?s :only1 ?o } LIMIT 1 } => 1
          GRAPH ?g { :s1 (a|:name)+ ?o } => 1
          GRAPH ?g { ?s :only1/^:only1 ?o } => 1
          ?s :only1 ?o . ?t :only2 ?p => 2
          GRAPH ?g { ?s :only1* ?o } => 40
          GRAPH ?g { ?s :n ?n FILTER(?n = 7) } => 40
          GRAPH ?g { ?s a :Thing FILTER NOT EXISTS { ?s :only1 ?o } } => 40
          GRAPH ?g { ?s a :Thing FILTER(true || EXISTS { ?s :only1 ?o }) } => 40
          GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :only1 ?o } } => 40
          """)
  void leavesTheGraphsThatMatchAndFewOthers(String pattern, int needed) {
    Explanation explanation = explain(engine, pattern);

    assertThat(explanation.graphs().total()).isEqualTo(GRAPHS);
    assertThat(explanation.graphs().candidates()).isBetween((long) needed, needed + 4L);
  }

  @Test
  void namesThePatternThatDismissedEachGroup() {
    Explanation explanation = explain(engine, "GRAPH ?g { ?s a :Thing ; :only1 ?o }");

    assertThat(explanation.sieve()).hasSize((int) explanation.groups().total());
    assertThat(explanation.sieve().stream().mapToLong(Explanation.GroupOutcome::quads).sum())
        .isEqualTo(4 * GRAPHS);
    assertThat(explanation.sieve())
        .filteredOn(group -> !group.candidate())
        .hasSizeGreaterThan(3)
        .allSatisfy(group -> assertThat(group.dismissedBy()).containsExactly("?s :only1 ?o"));
    assertThat(explanation.plan()).contains("graph ?g", "match ?s");
  }

  @Test
  void dropsABranchForTheCandidatesThatCannotMatchIt() {
    Explanation.Block block =
        explain(engine, "GRAPH ?g { ?s a :Thing OPTIONAL { ?s :only1 ?o } }").blocks().get(0);

    assertThat(block.branches()).hasSize(1);
    assertThat(block.branches().get(0).pattern()).isEqualTo("match ?s :only1 ?o");
    assertThat(block.branches().get(0).dropped()).isBetween(GRAPHS - 5L, GRAPHS - 1L);
  }

  @Test
  void eachLevelOfFiltersLeavesFewerGraphs() {
    List<Long> left =
        Stream.of(FilterLevel.values())
            .map(level -> store.engine(QuerySettings.defaults().withFilters(level)))
            .map(each -> explain(each, "GRAPH ?g { ?s :only1 ?o }").graphs().candidates())
            .toList();

    assertThat(left.get(0)).isEqualTo(GRAPHS).isGreaterThan(left.get(1));
    assertThat(left.get(1)).isGreaterThan(left.get(2));
  }
}
