package io.quadsieve.system.http;

import static io.quadsieve.system.fixture.Endpoint.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.RawConnection;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Requests leave nothing behind. The long form is {@code -Dquadsieve.requests=100000}. */
class LeakTest {
  private static final int REQUESTS = Integer.getInteger("quadsieve.requests", 3_000);

  /** Pools and idle connections; a leak of one for each cancelled request is far more. */
  private static final int SLACK = 10;

  private final TestNode node = TestNode.shared();

  @Test
  void threadsDescriptorsAndQueriesReturnToWhereTheyBegan() {
    node.add(Queries.NUMBERS);
    run(200);
    awaitNoQueries();
    long threads = threads();
    long descriptors = descriptors();

    run(REQUESTS);

    awaitNoQueries();
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              assertThat(threads()).isLessThanOrEqualTo(threads + SLACK);
              assertThat(descriptors()).isLessThanOrEqualTo(descriptors + SLACK);
            });
    System.out.printf(
        "%d requests: threads %d to %d, descriptors %d to %d%n",
        REQUESTS, threads, threads(), descriptors, descriptors());
  }

  private void run(int requests) {
    IntStream.range(0, requests).parallel().forEach(this::request);
  }

  private void request(int number) {
    if (number % 50 == 0) {
      try (RawConnection abandoned = RawConnection.query(node, Queries.ENDLESS_ROWS)) {
        assertThat(abandoned.read(10_000)).startsWith("HTTP/1.1 200");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    } else if (number % 50 == 1) {
      assertThat(node.tryQuery("SELECT nothing", "*/*").statusCode()).isEqualTo(400);
    } else if (number % 200 == 2) {
      node.update("INSERT { GRAPH <urn:x:h> { ?s ?p 1 } } WHERE { GRAPH <urn:x:g> { ?s ?p 7 } }");
    } else {
      String query = "SELECT DISTINCT ?s { GRAPH <urn:x:g> { ?s ?p " + number % 1000 + " } }";
      assertThat(Endpoint.ok(node.tryQuery(query, "text/csv"))).hasLineCount(2);
    }
  }

  private void awaitNoQueries() {
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              assertThat(node.status().get("runningQueries").asInt()).isZero();
              assertThat(node.node().engine().runningQueries()).isZero();
              assertThat(node.node().engine().memoryInUse()).isZero();
            });
  }

  private static long threads() {
    return ManagementFactory.getThreadMXBean().getThreadCount();
  }

  private static long descriptors() {
    return ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
        .getOpenFileDescriptorCount();
  }
}
