package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.term.GraphSet;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Worker;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A join gives up a table that proves too dear, and runs the same operators again. Wherever they
 * were cut short, nothing that they remember may be half made.
 */
class GivenUpRunTest {
  /** A worker looks at its limit once in so much work. */
  private static final int CHECKED_EVERY = 2048;

  private static final int STEP = Integer.getInteger("givenUpStep", 64);

  private static StoredData store;

  @BeforeAll
  static void fill(@TempDir Path directory) {
    Random random = new Random(1);
    StringBuilder trig = new StringBuilder();
    for (int i = 0; i < 900; i++) {
      trig.append(
          ":g%d { :n%d :p%d :n%d } "
              .formatted(i % 2, random.nextInt(400), i % 3, random.nextInt(400)));
    }
    store = new StoredData(directory, 500, trig);
  }

  @AfterAll
  static void close() {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "?s :p0 ?o FILTER EXISTS { ?o :p1 ?x FILTER (?x != ?s) }",
        "?s :p0 ?o . ?o :p2 ?m FILTER NOT EXISTS { ?m :p1 ?x }",
        "?s :p0 ?o . ?o :p2 ?m MINUS { ?x :p1 ?m }",
        "?s :p0 ?o OPTIONAL { ?o :p1 ?x FILTER (STR(?x) < 'http://example.org/n3') }",
        "?s :p0 ?o ; :p1 ?x OPTIONAL { ?s :p2 ?y }",
        "?s :p0 ?o . ?o :p1* ?x",
        "GRAPH ?g { ?s :p0 ?o FILTER NOT EXISTS { ?o :p1 ?x } }",
        "?s :p0 ?o { SELECT ?o (COUNT(*) AS ?n) { ?x :p1 ?o } GROUP BY ?o }"
      })
  void theNextRunFindsAllRows(String pattern) {
    String query = "SELECT * { " + pattern + " }";
    int expected = store.reference(query).size();
    int givenUp = 0;
    for (int work = STEP; work <= 2 * CHECKED_EVERY; work += STEP) {
      int allowance = work;
      givenUp +=
          store
              .runner()
              .prepare(
                  StoredData.Runner.parse(query),
                  GraphSet.ALL,
                  (plan, context) -> {
                    Worker worker = new Worker(context);
                    // This moves a look at the limit to the end of the allowance.
                    worker.tick(Math.floorMod(-allowance, CHECKED_EVERY));
                    boolean ended = worker.attempt(allowance - 1, () -> count(plan, worker));
                    assertThat(count(plan, worker)).as("after %d", allowance).isEqualTo(expected);
                    return ended ? 0 : 1;
                  });
    }
    assertThat(givenUp).isPositive();
  }

  private static long count(PreparedQuery plan, Worker worker) {
    long[] count = {0};
    plan.root()
        .run(
            worker,
            Batch.unit(worker.query().width()),
            new Demand(Slots.of(plan.slots()), false),
            rows -> {
              for (int row = 0; row < rows.size(); row++) {
                count[0] += rows.weight(row);
              }
              return true;
            });
    return count[0];
  }
}
