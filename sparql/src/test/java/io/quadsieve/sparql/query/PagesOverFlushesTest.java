package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PagesOverFlushesTest {
  private static final String QUERY = "SELECT ?s { ?s :p ?o } ";

  @Test
  void aFlushBetweenPagesNeitherRepeatsNorSkipsARow(@TempDir Path directory) {
    try (StoredData store = new StoredData(directory, 1_000_000, "")) {
      add(store, 0, 1800);
      store.shard().flush();
      add(store, 1800, 2000);

      List<List<Node>> rows = new ArrayList<>(store.runner().select(QUERY + "LIMIT 1000"));
      store.shard().flush();
      rows.addAll(store.runner().select(QUERY + "offset 1000\nLIMIT 5000"));

      assertThat(rows).hasSize(2000).doesNotHaveDuplicates();
    }
  }

  @Test
  void aLaterPageSeesEveryChange(@TempDir Path directory) {
    try (StoredData store = new StoredData(directory, 1_000_000, "")) {
      String page = QUERY + "LIMIT 100";
      add(store, 0, 10);
      assertThat(store.runner().select(page)).hasSize(10);
      add(store, 10, 20);
      assertThat(store.runner().select(page)).hasSize(20);
      store.shard().replace(node("g"), triples(0, 5));
      assertThat(store.runner().select(page)).hasSize(5);
      store.shard().remove(node("g"), triples(0, 1));
      assertThat(store.runner().select(page)).hasSize(4);
      store.shard().replace(node("g"), List.of());
      assertThat(store.runner().select(page)).isEmpty();
      add(store, 0, 3);
      assertThat(store.runner().select(page)).hasSize(3);
      store.shard().drop(node("g"));
      assertThat(store.runner().select(page)).isEmpty();
    }
  }

  private static void add(StoredData store, int from, int to) {
    store.shard().add(node("g"), triples(from, to));
  }

  private static List<Triple> triples(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(n -> Triple.create(node("s" + n), node("p"), node("o" + n % 100)))
        .toList();
  }

  private static Node node(String name) {
    return NodeFactory.createURI("http://example.org/" + name);
  }
}
