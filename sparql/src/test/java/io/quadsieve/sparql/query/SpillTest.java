package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.quadsieve.core.memory.MemoryBudget;
import io.quadsieve.sparql.budget.QueryLimits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.jena.graph.Node;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Operators that outgrow their memory go on, on disk, and give the same answers. */
class SpillTest {
  private static final int THINGS = 20_000;
  private static final int MEMORY = 256 << 10;
  private static StoredData store;

  @BeforeAll
  static void load(@TempDir Path directory) {
    StringBuilder data = new StringBuilder();
    for (int graph = 0; graph < 4; graph++) {
      data.append(":g").append(graph).append(" {");
      for (int i = graph; i < THINGS; i += 4) {
        data.append(":s%d :n %d ; :next :s%d . ".formatted(i, i * 7919 % 15_000, (i + 1) % THINGS));
      }
      data.append("}");
    }
    store = new StoredData(directory, 12_000, data);
  }

  @AfterAll
  static void close() {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * { ?s :n ?n } ORDER BY DESC(?n) ?s",
        "SELECT * { ?s :n ?n } ORDER BY (?n * 2) STR(?s)",
        "SELECT DISTINCT ?n { ?s :n ?n }",
        "SELECT ?n (COUNT(*) AS ?c) (SUM(?n) AS ?sum) (MAX(?s) AS ?last) { ?s :n ?n } GROUP BY ?n",
        "SELECT (COUNT(DISTINCT ?n) AS ?c) { ?s :n ?n }",
        "SELECT * { ?s :n ?n . ?t :n ?m FILTER(?n = ?m + 1) }",
        "SELECT * { :s0 :next+ ?s }",
        "SELECT (CONCAT(STR(?s), STR(?n)) AS ?t) { ?s :n ?n } ORDER BY ?t"
      })
  void theAnswerIsThatOfAmpleMemory(String query) {
    List<List<Node>> expected = store.runner().select(query);
    assertThat(expected).isNotEmpty();
    assertThat(store.runner().counters(query).spilledBytes()).isZero();
    QueryLimits limits = store.limits(MEMORY);
    List<List<Node>> actual =
        store
            .runner()
            .with(limits)
            .run(
                query,
                run -> {
                  List<List<Node>> rows = StoredData.Runner.rows(run);
                  assertThat(run.counters().spilledBytes()).isPositive();
                  return rows;
                });
    assertThat(
            query.contains("ORDER")
                ? actual.equals(expected)
                : StoredData.bag(actual).equals(StoredData.bag(expected)))
        .isTrue();
    assertThat(limits.pool().used()).isZero();
    assertThat(limits.disk().used()).isZero();
    assertThat(limits.directory()).isEmptyDirectory();
  }

  @Test
  void aDirectoryThatCannotBeWrittenIsNamed(@TempDir Path directory) throws IOException {
    Path file = Files.createFile(directory.resolve("not-a-directory"));
    QueryLimits limits =
        new QueryLimits(MEMORY, new MemoryBudget(MEMORY), new MemoryBudget(1 << 30), file);
    assertThatThrownBy(() -> store.runner().with(limits).select("SELECT DISTINCT ?n { ?s :n ?n }"))
        .hasMessageContaining("cannot spill to " + file);
  }
}
