package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.apache.jena.atlas.iterator.Iter;
import org.apache.jena.query.Query;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.exec.QueryExec;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Many rows lead to few keys, in a pattern that is too large to be worth hashing whole. */
class RepeatedKeysTest {
  private static DatasetGraph plain;
  private static TestStore store;
  private static QueryEngine engine;

  @BeforeAll
  static void load(@TempDir Path directory) {
    StringBuilder text = new StringBuilder(RandomData.PREFIXES);
    for (int i = 0; i < 200; i++) {
      text.append(":g%d { :town%d :in :region%d ; :size %d }\n".formatted(i % 3, i, i % 11, i % 4));
    }
    for (int i = 0; i < 6000; i++) {
      int region = i < 40 ? i % 9 : 100 + i;
      text.append(":g%d { :region%d :label %d }\n".formatted(i % 3, region, i % 7));
    }
    plain = TestStore.trig(text.toString());
    store = new TestStore(directory, 1, 3000).load(plain).flush();
    List<Quad> quads = Iter.toList(plain.find());
    for (Quad quad : quads) {
      if (quad.getObject().toString().endsWith("region3")) {
        plain.delete(quad);
        store.shardOf(quad.getGraph()).remove(quad.getGraph(), List.of(quad.asTriple()));
      } else {
        plain.getDefaultGraph().add(quad.asTriple());
      }
    }
    engine = store.engine(TestStore.SETTINGS);
  }

  @AfterAll
  static void close() throws Exception {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * { ?t :in ?r . ?r :label ?l }",
        "SELECT * { ?t :in ?r . ?r :label ?l FILTER(?l > 2) }",
        "SELECT ?t { ?t :in ?r . ?r :label ?l }",
        "SELECT * { ?t :in ?r ; :size ?n OPTIONAL { ?r :label ?l FILTER(?l > ?n) } }",
        "SELECT * { ?t :in ?r OPTIONAL { ?t :size ?l FILTER(?l > 1) } ?r :label ?l }",
        "SELECT * { GRAPH ?g { ?t :in ?r } GRAPH ?h { ?r :label ?l } }",
        "SELECT * { ?t :in ?r ; :size ?n FILTER EXISTS { ?r :label ?l FILTER(?l > ?n + 3) } }",
        "SELECT * { ?t :in ?r MINUS { ?r :label 3 } }",
        "SELECT * { ?t :in ?r FILTER NOT EXISTS { ?r :label ?l } }",
        "SELECT ?r (COUNT(*) AS ?n) { GRAPH ?g { ?t :in ?r } } GROUP BY ?r",
        "SELECT DISTINCT ?r { GRAPH ?g { ?t :in ?r } }"
      })
  void agreesWithJenaInMemory(String text) {
    Query query = QueryEngine.parse(RandomData.PREFIXES + text, "http://example.org/");
    List<Binding> expected;
    try (QueryExec reference = QueryExec.dataset(plain).query(query).build()) {
      expected = Oracle.project(reference.select().stream().toList(), variable -> true);
    }

    assertThat(TestStore.select(engine, query))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(expected);
  }
}
