package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An answer that only streams through must not pile up in caches and batches on the way. */
class LongLiteralsTest {
  private static final int LITERALS = 1200;
  private static final int LENGTH = 100_000;
  private static final int ROWS_PER_SAMPLE = 299;

  private static TestStore store;
  private static Map<String, QueryEngine> engines;

  @BeforeAll
  static void load(@TempDir Path directory) {
    store = new TestStore(directory, 2, 300);
    Node text = NodeFactory.createURI("urn:text");
    for (int i = 0; i < LITERALS; i++) {
      Node name = NodeFactory.createURI("urn:g" + i);
      Node literal = NodeFactory.createLiteralString(i + "x".repeat(LENGTH));
      store
          .shardOf(name)
          .add(
              name,
              List.of(
                  Triple.create(name, text, literal),
                  Triple.create(name, NodeFactory.createURI("urn:self"), name)));
    }
    store.flush();
    QuerySettings settings = TestStore.SETTINGS.withMemory(32 << 20, 64 << 20);
    engines =
        Map.of(
            "one thread",
            store.engine(settings.withParallelism(1, Duration.ofDays(1))),
            "workers",
            store.engine(settings),
            "two nodes",
            store.nodes(settings).get(0).engine);
  }

  @AfterAll
  static void close() throws Exception {
    store.close();
  }

  @ParameterizedTest
  @CsvSource({
    "one thread, SELECT ?o { GRAPH ?g { ?s <urn:text> ?o } }",
    "workers, SELECT ?o { GRAPH ?g { ?s <urn:text> ?t BIND(UCASE(?t) AS ?o) } }",
    "two nodes, SELECT ?o { GRAPH ?g { ?s <urn:text> ?o } }",
    "two nodes, SELECT ?o { GRAPH ?g { ?s <urn:text> ?o } OPTIONAL { ?s <urn:self> ?t } }",
    "two nodes, SELECT ?o { ?s <urn:self> ?t OPTIONAL { GRAPH ?g { ?t <urn:text> ?o } } }"
  })
  void lessThanAThirdOfTheAnswerIsEverOnTheHeap(String engine, String query) {
    long before = liveBytes();
    int[] rows = {0};
    try (Execution execution = engines.get(engine).start(QueryEngine.parse(query, "urn:base"))) {
      execution.select(
          row -> {
            assertThat(row[0].node().getLiteralLexicalForm().length()).isGreaterThan(LENGTH);
            if (++rows[0] % ROWS_PER_SAMPLE == 0) {
              assertThat(liveBytes() - before).isLessThan(LITERALS * LENGTH / 3);
            }
            return true;
          });
    }
    assertThat(rows[0]).isEqualTo(LITERALS);
  }

  private static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
