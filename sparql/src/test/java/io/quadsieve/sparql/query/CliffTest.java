package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.sparql.explain.Counters;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.WorkerPool;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Shapes that a naive engine answers in quadratic time. Each must handle a number of rows and quads
 * that follows the data, outside GRAPH and inside, on one thread and on several.
 */
class CliffTest {
  private static final int THINGS = 6000;
  private static final int MOST_PER_THING = 60;
  private static StoredData store;
  private static WorkerPool workers;

  @BeforeAll
  static void load(@TempDir Path directory) {
    StringBuilder data = new StringBuilder(":g { :Kind :label 'kind' . ");
    for (int i = 0; i < THINGS; i++) {
      data.append(
          ":s%1$d a :Kind ; :n %1$d ; :m %2$d.0 ; :next :s%2$d ; :cell :c%1$d . :c%1$d :first %1$d . "
              .formatted(i, i + 1));
      data.append(i < 100 ? ":s" + i + " :rare true . " : "");
    }
    store = new StoredData(directory, 1_000_000, data.append("}"));
    workers = new WorkerPool(3, Duration.ZERO);
  }

  @AfterAll
  static void close() {
    workers.close();
    store.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      ?a :next ?x . ?b :n ?n FILTER(?x = ?b) => 5999
      ?a :n ?x . ?b :m ?y FILTER(?x = ?y) => 5999
      ?a a ?t ; :n ?x . ?b a ?t ; :m ?y FILTER(?x = ?y) => 5999
      ?a :n ?x . ?b :n ?y BIND(?x + 2 AS ?p) BIND(?y + 5 AS ?q) FILTER(?p = ?q) => 5997
      ?a :next ?x . ?b :n ?n FILTER(?x = ?b || ?a = ?b) => 11999
      ?a :n ?x OPTIONAL { ?b :m ?y FILTER(?x = ?y) } => 6000
      ?a :n ?x FILTER NOT EXISTS { ?b :m ?y FILTER(?x = ?y) } => 1
      ?a :n ?x OPTIONAL { ?a ?p ?o . ?o :label ?l } => 6000
      ?a :n ?x MINUS { ?a :next ?b . ?b :next ?c } => 1
      ?a :n ?x BIND(STR(?x) AS ?k) MINUS { ?c :first ?y BIND(STR(?y + 1) AS ?k) } => 1
      { ?a :n ?x OPTIONAL { ?a :absent ?b } } ?b a :Kind => 36000000
      ?a :cell/:absent*/:first ?x => 6000
      ?a a ?t . ?b a ?t => 36000000
      ?a :n ?x ; a ?t . ?b a ?t ; :m ?y => 36000000
      ?a :n ?x . ?b :m ?y OPTIONAL { ?b :absent ?z } ?a :next ?b => 5999
      ?a :n ?x { SELECT ?a (COUNT(*) AS ?k) { ?a ?p ?o } GROUP BY ?a } => 6000
      ?a :n ?x . ?b :m ?y OPTIONAL { ?b :absent ?z } BIND(?x + 1 AS ?p) FILTER(?p = ?y) => 6000
      ?a a :Kind OPTIONAL { ?a :n ?x } ?b a :Kind OPTIONAL { ?b :n ?y } FILTER(STR(?x) = STR(?y)) => 6000
      ?a :n ?x . ?b :m ?y BIND(?x + 1 AS ?p) FILTER NOT EXISTS { ?a :cell ?b } FILTER(?p = ?y) => 6000
      ?a :n ?x . ?b :m ?y ; :n ?z FILTER(?x IN (?y, ?z)) => 11999
      ?a :n ?x OPTIONAL { ?b :m ?y ; :n ?z FILTER(?x = ?y || ?x = ?z) } => 11999
      ?a :n ?x FILTER NOT EXISTS { ?b :m ?y ; :n ?z FILTER(?x = ?y + 1 || ?x = ?z + 3) } => 2
      ?a :n ?x FILTER NOT EXISTS { GRAPH ?h { ?b :m ?y FILTER(?x = ?y) } } => 1
      ?a :n ?x FILTER EXISTS { { ?b :m ?y FILTER(?x = ?y) } UNION { ?b :first ?y FILTER(?x = ?y + 7) } } => 5999
      ?a :n ?x OPTIONAL { ?b :m ?y FILTER(?x = ?y) FILTER NOT EXISTS { ?b :cell ?a } } => 6000
      ?a :n ?x . ?b :m ?y FILTER EXISTS { ?a :next ?b } => 5999
      ?a :n ?x . ?b :m ?y FILTER EXISTS { ?a :next ?c . ?c :next ?b FILTER(?x < ?y) } => 5998
      ?a :n ?x . ?b :m ?y FILTER EXISTS { { ?a :next ?b } UNION { GRAPH ?h { ?b :next ?a } } } => 11998
      ?a :rare true . ?b :rare true FILTER EXISTS { ?a a ?t . ?b a ?t } => 10000
      ?a :n ?x . ?b :m ?y FILTER EXISTS { ?a :next ?b . ?b :absent* ?top . ?top :n ?n FILTER(?n > ?x) } => 5999
      ?a :n ?x . ?b :m ?y FILTER(EXISTS { ?a :next ?b } || EXISTS { ?b :next ?a }) => 11998
      ?a :n ?x FILTER NOT EXISTS { ?b a :Kind FILTER EXISTS { ?a :next ?b } } => 1
      ?a a ?t FILTER EXISTS { ?b a ?t FILTER(?a != ?b) } => 6000
      ?a :n ?x LATERAL { SELECT ?x ?b { ?b :m ?y FILTER(?x = ?y) } LIMIT 1 } => 5999
      """)
  void theWorkFollowsTheData(String pattern, long solutions) {
    for (String body : List.of(pattern, "GRAPH ?g { " + pattern + " }")) {
      String query = "SELECT (COUNT(*) AS ?count) { " + body + " }";
      Counters counters = store.runner().counters(query);
      assertThat(counters.read().quads()).as(query).isLessThan((long) MOST_PER_THING * THINGS);
      assertThat(counters.work()).as(query).isLessThan(10L * MOST_PER_THING * THINGS);
      for (StoredData.Runner runner : List.of(store.runner(), store.runner().with(workers))) {
        assertThat(runner.select(query).get(0).get(0).getLiteralLexicalForm())
            .as(query)
            .isEqualTo(Long.toString(solutions));
      }
    }
  }

  @Test
  void seedsThatShareASubjectReadItsTriplesOnce(@TempDir Path directory) {
    StringBuilder data = new StringBuilder(":g { ");
    for (int i = 0; i < 20_000; i++) {
      data.append(":s%d :label '%d'@en-x%d . ".formatted(i / 40, i, i % 40));
      data.append(i < 400 ? ":s" + i / 40 + " a :Rare . " : "");
    }
    try (StoredData labels = new StoredData(directory, 1_000_000, data.append("}"))) {
      String query = "SELECT * { ?s a :Rare ; :label ?a, ?b FILTER(LANG(?a) = LANG(?b)) }";
      assertThat(labels.runner().select(query)).hasSize(400);
      assertThat(labels.runner().counters(query).read().quads()).isLessThan(3000);
    }
  }

  @Test
  void aListOfPairsIsLookedUp() {
    String query =
        "SELECT * { ?s ?p ?o FILTER(?s = :s1 && ?p = :n || ?p = :m && ?s = :s2 || ?s = :s3 && ?o = 3) }";
    assertThat(store.runner().select(query)).hasSize(3);
    assertThat(store.runner().counters(query).read().quads()).isLessThan(MOST_PER_THING);
  }

  @Test
  void aChainDoesNotStartWithTheSmallestPatternIfThatLeadsToAHub(@TempDir Path directory) {
    StringBuilder data = new StringBuilder(":g { ");
    for (int i = 0; i < 50_000; i++) {
      data.append(":hub :member :m%d . ".formatted(i));
      data.append(i < 600 ? ":a%d :joins :hub . ".formatted(i) : "");
      data.append(i < 1000 ? ":%s%d :leads :team . ".formatted(i < 3 ? "m" : "x", i) : "");
    }
    try (StoredData hub = new StoredData(directory, 1_000_000, data.append("}"))) {
      String query = "SELECT * { ?a :joins ?h . ?h :member ?m . ?m :leads ?t }";
      assertThat(hub.runner().select(query)).hasSize(1800);
      assertThat(hub.runner().counters(query).work()).isLessThan(100_000);
    }
  }

  /** From either end, two steps give about as many rows. */
  @Test
  void aChainIsFollowedAlongItsSubjectsIfThatGivesNoMoreRows(@TempDir Path directory) {
    StringBuilder data = new StringBuilder(":g { ");
    for (int i = 0; i < 50_000; i++) {
      data.append(":b%d a :c%d . ".formatted(i, i % 500));
      data.append(i < 20_000 ? ":a%d :topic :b%1$d . ".formatted(i) : "");
      data.append(i < 500 ? ":c%d :below :d . ".formatted(i) : "");
    }
    try (StoredData chain = new StoredData(directory, 1_000_000, data.append("}"))) {
      chain.shard().flush();
      String query = "SELECT (COUNT(*) AS ?n) { ?a :topic ?b . ?b a ?c . ?c :below ?d }";
      assertThat(chain.runner().select(query).get(0).get(0).getLiteralLexicalForm())
          .isEqualTo("20000");
      assertThat(chain.runner().counters(query).work()).isLessThan(300_000);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * { ?s ?p ?o }",
        "SELECT * { GRAPH ?g { ?s :n ?n ; :next ?t } }",
        "SELECT * FROM :g { ?s :n ?n ; :next ?t }"
      })
  void anotherCoreWorksOnWithinOneGraphWhileTheFirstIsHeldUp(String query) {
    int size = store.runner().select(query).size();
    int[] rows = {0};
    store
        .runner()
        .with(workers)
        .run(
            query,
            run -> {
              run.counters();
              run.select(
                  row -> {
                    if (++rows[0] == size / 4) {
                      // Alone, this thread would be a batch ahead of its rows at most.
                      await()
                          .atMost(Duration.ofMinutes(1))
                          .pollInterval(Duration.ofMillis(5))
                          .until(
                              () ->
                                  run.counters().operators().get(1).rows()
                                      > size / 4 + 2 * Output.MOST_ROWS);
                    }
                    return true;
                  });
              return rows;
            });
    assertThat(rows[0]).isEqualTo(size);
  }
}
