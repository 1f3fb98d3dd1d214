package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.jena.atlas.iterator.Iter;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.exec.QueryExec;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The strategies that only start on larger data: hash joins, Bloom filters, batches of workers. */
class LargeAnswersTest {
  private static final int GRAPHS = 12;

  private static DatasetGraph plain;
  private static TestStore store;
  private static QueryEngine engine;
  private static QueryEngine cluster;

  @BeforeAll
  static void load(@TempDir Path directory) {
    Random random = new Random(7);
    StringBuilder text = new StringBuilder(RandomData.PREFIXES);
    for (int graph = 0; graph < GRAPHS; graph++) {
      text.append(":g").append(graph).append(" {");
      for (int i = 0; i < 700; i++) {
        text.append(
            ":s%d :p :s%d ; :q :s%d ; :n %d .\n"
                .formatted(
                    random.nextInt(900),
                    random.nextInt(30),
                    random.nextInt(900),
                    random.nextInt(50)));
      }
      text.append("}");
    }
    plain = TestStore.trig(text.toString());
    store = new TestStore(directory, 3, 5000).load(plain).flush();
    for (Quad quad : Iter.toList(plain.find())) {
      plain.getDefaultGraph().add(quad.asTriple());
      // Copies in the write buffer of triples that are also in the stores.
      if (random.nextInt(50) == 0) {
        Node graph = NodeFactory.createURI("http://example.org/g0");
        plain.getGraph(graph).add(quad.asTriple());
        store.shardOf(graph).add(graph, List.of(quad.asTriple()));
      }
    }
    engine = store.engine(TestStore.SETTINGS);
    cluster = store.nodes(TestStore.SETTINGS).get(1).engine;
  }

  @AfterAll
  static void close() throws Exception {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * { ?s ?p ?o }",
        "SELECT (COUNT(*) AS ?n) { ?s :p ?o }",
        "SELECT * FROM :g0 FROM :g1 FROM :g5 { ?s ?p ?o }",
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "SELECT * { ?a :n 7 ; :q ?b . ?b :n 8 ; :p ?c }",
        "SELECT * { GRAPH ?g { ?a :p ?b . ?b :q ?c . ?c :p ?b } }",
        "SELECT * { GRAPH ?g { ?a :n 3 ; :q ?b } GRAPH ?h { ?b :n 4 ; :p ?c } }",
        "SELECT * { ?a :n 1 OPTIONAL { ?a :q ?b . ?b :n 2 } }",
        "SELECT * { ?a :n 1 FILTER NOT EXISTS { ?a :q ?b . ?b :n 2 } }",
        "SELECT * { ?a :n 1 FILTER EXISTS { ?a :n ?m FILTER(?m > 45 && ?a != :s1) } }",
        "SELECT * { GRAPH ?g { ?a :q ?b MINUS { ?b :p ?c } } }",
        "SELECT ?b { :s1 :q+ ?b }",
        "SELECT ?g ?b { GRAPH ?g { ?b :p* :s1 } }",
        "SELECT * { ?a :n 9 { SELECT ?a (COUNT(*) AS ?n) { GRAPH ?g { ?a :q ?b } } GROUP BY ?a } }",
        "SELECT * { GRAPH ?g { ?s :n ?n } } ORDER BY DESC(?n) ?s ?g LIMIT 40 OFFSET 100",
        "SELECT ?p (COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?d) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?p",
        "SELECT ?o (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?o",
        "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s :p ?o } } GROUP BY ?g",
        "SELECT DISTINCT ?g { GRAPH ?g { ?s :p ?o . ?o :n 1 } }",
        "SELECT DISTINCT ?p { ?s ?p ?o }"
      })
  void agreesWithJenaInMemory(String text) {
    Query query = QueryEngine.parse(RandomData.PREFIXES + text, "http://example.org/");
    Map<Binding, Long> expected;
    try (QueryExec reference = QueryExec.dataset(plain).query(query).build()) {
      expected = bag(Oracle.project(reference.select().stream().toList(), variable -> true));
    }

    assertThat(expected).isNotEmpty();
    assertThat(bag(TestStore.select(engine, query)).equals(expected)).isTrue();
    assertThat(engine.memoryInUse()).isZero();
    long callsBefore = cluster.coordinator().traffic().calls();
    assertThat(bag(TestStore.select(cluster, query)).equals(expected))
        .as("on three nodes")
        .isTrue();
    assertThat(cluster.coordinator().traffic().calls() - callsBefore)
        .as("calls, as joins go in batches")
        .isLessThan(100);
  }

  @Test
  void pagesWithoutAnOrderNeitherOverlapNorSkip() {
    String text = "SELECT * { GRAPH ?g { ?s ?p ?o } }";
    List<Binding> pages = new ArrayList<>();
    for (int offset = 0; offset < 30_000; offset += 5000) {
      pages.addAll(
          TestStore.select(engine, QueryFactory.create(text + " LIMIT 5000 OFFSET " + offset)));
    }

    assertThat(pages.equals(TestStore.select(engine, QueryFactory.create(text + " LIMIT 30000"))))
        .isTrue();
    assertThat(bag(pages).equals(bag(TestStore.select(engine, QueryFactory.create(text)))))
        .isTrue();
  }

  private static Map<Binding, Long> bag(List<Binding> rows) {
    return rows.stream().collect(Collectors.groupingBy(row -> row, Collectors.counting()));
  }
}
