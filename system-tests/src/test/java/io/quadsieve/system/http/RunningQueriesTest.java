package io.quadsieve.system.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.io.StringWriter;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;

/** The list of running queries, cancelling one, and the log of those that fail or are slow. */
class RunningQueriesTest {
  private static final String ENDLESS =
      "SELECT (SUM(?a * ?b + ?c * ?d - ?e * ?f) AS ?sum) { ?s ?p ?a, ?b, ?c, ?d, ?e, ?f }";
  private static final String[] WRITER = {"Authorization", "Bearer writer"};

  @Test
  void onlyAWriterSeesTheTextAndCancelsAndTheLogHasIt() throws IOException {
    StringWriter log = new StringWriter();
    WriterAppender appender = WriterAppender.newBuilder().setName("test").setTarget(log).build();
    Logger logger = (Logger) LogManager.getLogger("io.quadsieve.query.http.QueryLog");
    appender.start();
    logger.addAppender(appender);
    try (TestNode node = TestNode.start("--write-token=writer", "--slow-query=1ms")) {
      String numbers =
          IntStream.range(0, 200).mapToObj(String::valueOf).collect(Collectors.joining(", "));
      Endpoint.ok(
          node.send(
              "POST",
              "/update",
              "INSERT DATA { <urn:s> <urn:p> " + numbers + " }",
              "Content-Type",
              "application/sparql-update",
              WRITER[0],
              WRITER[1]));
      CompletableFuture<HttpResponse<String>> answer =
          CompletableFuture.supplyAsync(() -> node.tryQuery(ENDLESS, "text/csv"));

      JsonNode listed =
          Awaitility.await()
              .atMost(Endpoint.PATIENCE)
              .until(() -> node.json("/queries"), list -> list.size() == 1)
              .get(0);
      String route = "/queries?id=" + listed.get("id").asText();

      assertThat(listed.get("text").isNull()).isTrue();
      assertThat(node.get("/queries", WRITER).body()).contains(ENDLESS, "127.0.0.1");
      assertThat(node.send("DELETE", route, "").statusCode()).isEqualTo(401);
      assertThat(node.send("DELETE", route, "", WRITER).statusCode()).isEqualTo(204);
      assertThat(answer.join().body()).contains("cancelled");
      assertThat(node.send("DELETE", route, "", WRITER).statusCode()).isEqualTo(404);
      assertThat(log.toString())
          .contains("(503: The query was cancelled): " + ENDLESS)
          .containsPattern("was slow, at \\d+ ms: INSERT DATA");
    } finally {
      logger.removeAppender(appender);
    }
  }
}
