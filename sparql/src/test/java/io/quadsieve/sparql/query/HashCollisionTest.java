package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.term.Term;
import java.nio.file.Path;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.vocabulary.RDF;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two terms with one hash stay two terms, wherever they lie. */
class HashCollisionTest {
  // A birthday search of some billion names found these.
  private static final String ONE = "icioebglimpfiojn";
  private static final String OTHER = "oehigbmhajlbnaoo";

  private static final int THINGS = 100;
  private static final List<String> QUERIES =
      List.of(
          "SELECT (COUNT(*) AS ?k) { ?s ?p ?o }",
          "SELECT (COUNT(DISTINCT ?s) AS ?k) { ?s ?p ?o }",
          "SELECT (COUNT(DISTINCT ?o) AS ?k) { ?s :next ?o }",
          "SELECT (COUNT(*) AS ?k) { ?s a ?t ; :next ?n }",
          "SELECT (COUNT(*) AS ?k) { ?s :next ?t . ?t :next ?u FILTER(?s != ?u) }",
          "SELECT ?s (COUNT(*) AS ?k) { ?s a ?t } GROUP BY ?s",
          "SELECT ?s ?t { ?s a ?t MINUS { ?s :n ?n } }");

  private static Node iri(String name) {
    return NodeFactory.createURI("http://example.org/" + name);
  }

  /** The first name is a subject of graphs 0 and 1, and the other of two given graphs. */
  @ParameterizedTest
  @CsvSource({"0, 1, store", "2, 3, store", "1, 2, buffer", "2, 3, run"})
  void answersAreThoseOfJena(int first, int second, String layer, @TempDir Path directory) {
    assertThat(Term.of(iri(ONE)).hash()).isEqualTo(Term.of(iri(OTHER)).hash());
    StringBuilder known = new StringBuilder();
    for (int graph = 0; graph < 4; graph++) {
      for (int i = 0; i < THINGS; i++) {
        known.append(
            ":g%1$d { :s%1$d-%2$d a :Kind ; :n %2$d ; :next :%3$s } "
                .formatted(graph, i, i % 2 == 0 ? "end" : "s0-0"));
      }
    }
    String twin = ":g%1$d { :%2$s a :Kind ; :next :%2$s } ";
    String all =
        known
            + twin.formatted(0, ONE)
            + twin.formatted(1, ONE)
            + twin.formatted(first, OTHER)
            + twin.formatted(second, OTHER);
    boolean late = !layer.equals("store");
    try (StoredData whole = new StoredData(directory.resolve("whole"), 3 * THINGS + 10, all);
        StoredData grown =
            new StoredData(directory.resolve("grown"), 3 * THINGS + 10, late ? known : all)) {
      if (late) {
        describe(grown, ONE, 0, 1);
        describe(grown, OTHER, first, second);
      }
      if (layer.equals("run")) {
        grown.shard().flush();
      }
      // The later rounds run on what the first has learnt about the subjects.
      for (int round = 0; round < 3; round++) {
        for (String query : QUERIES) {
          assertThat(StoredData.bag(grown.runner().select(query)))
              .as(query)
              .isEqualTo(StoredData.bag(whole.reference(query)));
        }
      }
    }
  }

  private static void describe(StoredData store, String name, int... graphs) {
    for (int graph : graphs) {
      store
          .shard()
          .add(
              iri("g" + graph),
              List.of(
                  Triple.create(iri(name), RDF.Nodes.type, iri("Kind")),
                  Triple.create(iri(name), iri("next"), iri(name))));
    }
  }
}
