package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.dataset.DatasetDescription;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.query.Query;
import org.apache.jena.sparql.engine.binding.Binding;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A text that comes again shares its plan with the runs before, and nothing else. */
class RepeatedQueryTest {
  private static final String BASE = "http://example.org/";
  private static final String OBJECTS = "SELECT ?x { GRAPH ?g { ?s <urn:p> ?x } }";

  private TestStore store;
  private QueryEngine engine;

  @BeforeEach
  void open(@TempDir Path directory) {
    store = new TestStore(directory, 2, 1);
    engine = store.engine(TestStore.SETTINGS);
    load("<urn:g> { <urn:s> <urn:p> 1 } <urn:h> { <urn:s> <urn:p> 2 }");
  }

  @AfterEach
  void close() throws Exception {
    store.close();
  }

  @Test
  void shortTextsAreKeptAndLongOnesAreNot() {
    assertThat(engine.recall(OBJECTS, BASE)).isSameAs(engine.recall(OBJECTS, BASE));
    String padded = OBJECTS + " ".repeat(20_000);
    assertThat(engine.recall(padded, BASE)).isNotSameAs(engine.recall(padded, BASE));
  }

  @Test
  void itSeesChangesAndTermsThatWereUnknown() {
    String text = "SELECT ?x { GRAPH ?g { <urn:t> <urn:q> ?x } }";
    assertThat(values(text, BASE)).isEmpty();
    load("<urn:g> { <urn:t> <urn:q> 3 }");
    assertThat(values(text, BASE)).containsExactly("3");
    load("<urn:k> { <urn:a> <urn:b> 0 . <urn:t> <urn:q> 4 }");
    store.flush();
    assertThat(values(text, BASE)).containsExactly("4");
  }

  @Test
  void itResolvesAgainstItsOwnBase() {
    String text = "SELECT (STR(<a>) AS ?x) { }";
    assertThat(values(text, "http://one/")).containsExactly("http://one/a");
    assertThat(values(text, "http://two/")).containsExactly("http://two/a");
  }

  @Test
  void threadsWithDifferentDatasetsGetTheirOwnAnswers() throws Exception {
    Callable<List<String>> alternate =
        () -> {
          List<String> seen = new ArrayList<>();
          for (int round = 0; round < 100; round++) {
            seen.add(objectsIn("urn:g") + " " + objectsIn("urn:h"));
          }
          return seen;
        };
    ExecutorService pool = Executors.newFixedThreadPool(4);
    try {
      for (Future<List<String>> seen : pool.invokeAll(Collections.nCopies(4, alternate))) {
        assertThat(seen.get()).containsOnly("[1] [2]");
      }
    } finally {
      pool.shutdownNow();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"NOW()", "RAND()", "UUID()", "STRUUID()", "BNODE()", "BNODE('a')"})
  void freshValuesAreFreshEachTime(String call) throws InterruptedException {
    Query query = engine.recall("SELECT (" + call + " AS ?x) { }", BASE);
    Binding first = TestStore.select(engine, query).get(0);
    Thread.sleep(2);
    assertThat(TestStore.select(engine, query).get(0).get("x")).isNotEqualTo(first.get("x"));
  }

  private void load(String trig) {
    store.load(TestStore.trig(trig));
  }

  private List<String> values(String text, String base) {
    return TestStore.select(engine, engine.recall(text, base)).stream()
        .map(row -> row.get("x").getLiteralLexicalForm())
        .toList();
  }

  private List<String> objectsIn(String graph) {
    List<Term> only = List.of(Term.of(NodeFactory.createURI(graph)));
    List<String> objects = new ArrayList<>();
    Query query = engine.recall("SELECT ?x { ?s <urn:p> ?x }", BASE);
    try (Execution execution = engine.start(query, new DatasetDescription(only, only))) {
      execution.select(row -> objects.add(row[0].value()));
    }
    return objects;
  }
}
