package io.quadsieve.bench.measure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class QueryTimerTest {
  private static final byte[] TRUE = "{\"boolean\":true}".getBytes(UTF_8);

  private final List<String> received = new CopyOnWriteArrayList<>();
  private HttpServer server;

  @BeforeEach
  void startServer() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  @AfterEach
  void stopServer() {
    server.stop(0);
  }

  @Test
  void failedAndPartialAnswersAreNotTimed() throws InterruptedException {
    QueryTimer timer = timer(Duration.ofMinutes(1));

    var timings = timer.measure(queries("good", "refused", "cut", "partial"), Duration.ZERO);

    assertThat(timings).containsOnlyKeys("good");
    assertThat(timings.get("good").runs()).isEqualTo(3);
    assertThat(timer.failures())
        .containsOnlyKeys("refused", "cut", "partial")
        .containsEntry("refused", "failed: HTTP 500 ");
  }

  @Test
  void aTimeOutIsToldApartFromAFailure() throws InterruptedException {
    QueryTimer timer = timer(Duration.ofMillis(200));

    assertThat(timer.firstRuns(queries("silent"))).isEmpty();
    assertThat(timer.failures()).containsEntry("silent", "timed out");
  }

  @Test
  void anUnseenQueryNeverRepeatsItsText() throws InterruptedException {
    QueryTimer timer = timer(Duration.ofMinutes(1));
    List<NamedQuery> unseen = List.of(new NamedQuery("good", "good").unseen());

    timer.measure(unseen, Duration.ZERO);
    timer.measure(unseen, Duration.ZERO);

    assertThat(received)
        .hasSize(6)
        .doesNotHaveDuplicates()
        .allMatch(text -> text.startsWith("good\n#"));
  }

  @Test
  void percentilesAreByNearestRank() {
    List<Double> millis = IntStream.rangeClosed(1, 200).mapToObj(each -> 201.0 - each).toList();

    assertThat(Timing.of(millis)).isEqualTo(new Timing(200, 100.5, 198));
    assertThat(Timing.of(List.of(4.0))).isEqualTo(new Timing(1, 4, 4));
  }

  private QueryTimer timer(Duration timeout) {
    URI endpoint = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
    return new QueryTimer(new SparqlClient(endpoint, timeout), SparqlClient.JSON);
  }

  private static List<NamedQuery> queries(String... names) {
    return Stream.of(names).map(name -> new NamedQuery(name, name)).toList();
  }

  private void answer(HttpExchange exchange) throws IOException {
    String query = exchange.getRequestURI().getQuery().substring("query=".length());
    received.add(query);
    switch (query) {
      case "silent" -> {}
      case "refused" -> exchange.sendResponseHeaders(500, -1);
      default -> {
        if (query.equals("partial")) {
          exchange.getResponseHeaders().add("X-SQL-State", "S1TAT");
        }
        exchange.sendResponseHeaders(200, TRUE.length + (query.equals("cut") ? 1 : 0));
        exchange.getResponseBody().write(TRUE);
        exchange.getResponseBody().flush();
        exchange.getResponseBody().close();
      }
    }
  }
}
