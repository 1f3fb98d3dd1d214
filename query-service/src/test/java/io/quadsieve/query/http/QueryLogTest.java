package io.quadsieve.query.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class QueryLogTest {
  private final List<String> lines = new ArrayList<>();
  private final AtomicLong now = new AtomicLong();
  private final QueryLog log = new QueryLog(Duration.ofSeconds(5), now::get, lines::add);

  @Test
  void failedAndSlowRequestsGetALineEach() {
    log.ended("ASK {}", "client", 4_999_000_000L, null);
    log.ended("ASK {\n  ?s ?p ?o\n}\n", "client", 5_000_000_000L, null);
    log.ended("ASK", "client", 2_000_000, "400: too short");

    assertThat(lines)
        .containsExactly(
            "A request from client was slow, at 5000 ms: ASK { ?s ?p ?o }",
            "A request from client failed after 2 ms (400: too short): ASK");
  }

  @Test
  void aFloodIsCountedAndLongTextsAreCut() {
    for (int request = 0; request < 150; request++) {
      log.ended("x".repeat(100_000), "client", 0, "400");
    }
    assertThat(lines).hasSize(101).allMatch(line -> line.length() < 2100);

    now.set(Duration.ofMinutes(1).toNanos());
    log.ended("ASK", "client", 0, "400");

    assertThat(lines).hasSize(103).contains("50 failed or slow requests were not logged");
  }
}
