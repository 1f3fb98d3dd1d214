package io.quadsieve.system.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.RawConnection;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

class AccessTest {
  private static final String TOKEN = "open-sesame";
  private static final String FRIEND = "https://friend.example";
  private static final String STRANGER = "https://stranger.example";
  private static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";
  private static final String UPDATE = "application/sparql-update";

  static final Write[] WRITES = {
    new Write("POST", "/update", UPDATE, "CLEAR ALL"),
    new Write("POST", "/update", "application/x-www-form-urlencoded", "update=CLEAR+ALL"),
    new Write("POST", "/sparql", "application/x-www-form-urlencoded", "update=CLEAR+ALL"),
    new Write("POST", "/sparql", UPDATE, "CLEAR ALL"),
    new Write("POST", "/", UPDATE, "CLEAR ALL"),
    new Write("POST", "/", "text/turtle", ""),
    new Write("POST", "/data", "text/turtle", ""),
    new Write("PUT", "/data?default", "text/turtle", ""),
    new Write("PUT", "/data/direct", "text/turtle", ""),
    new Write("DELETE", "/data?default", "text/turtle", ""),
    new Write("POST", "/changes", "application/octet-stream", ""),
    new Write("POST", "/rejected/resend", "application/json", "[]"),
  };

  private static TestNode node;

  record Write(String method, String route, String type, String body) {
    HttpResponse<String> send(String... headers) {
      return node.send(
          method,
          route,
          body,
          Stream.concat(Stream.of("Content-Type", type), Stream.of(headers))
              .toArray(String[]::new));
    }
  }

  @BeforeAll
  static void start() {
    node =
        TestNode.start(
            "--write-token=" + TOKEN, "--write-origin=" + FRIEND, "--allow-host=proxy.example");
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @ParameterizedTest
  @FieldSource("WRITES")
  void everyWriteNeedsTheToken(Write write) {
    assertThat(write.send().statusCode()).isEqualTo(401);
    HttpResponse<String> wrong = write.send("Authorization", "Bearer " + TOKEN + "x");
    assertThat(wrong.statusCode()).isEqualTo(401);
    assertThat(wrong.body()).doesNotContain(TOKEN);
    Endpoint.ok(write.send("Authorization", "Bearer " + TOKEN));
  }

  @ParameterizedTest
  @FieldSource("WRITES")
  void onlyOwnAndListedPagesWrite(Write write) {
    for (String origin : new String[] {STRANGER, "null", "http://127.0.0.1:1"}) {
      assertThat(write.send("Authorization", "Bearer " + TOKEN, "Origin", origin).statusCode())
          .isEqualTo(403);
    }
    Endpoint.ok(write.send("Authorization", "Bearer " + TOKEN, "Origin", node.url()));
    assertThat(write.send("Authorization", "Bearer " + TOKEN, "Origin", FRIEND).headers().map())
        .containsKey(ALLOW_ORIGIN);
  }

  @Test
  void anyPageReadsWithoutTheToken() {
    HttpResponse<String> read = node.get("/sparql?query=ASK%7B%7D", "Origin", STRANGER);
    assertThat(read.statusCode()).isEqualTo(200);
    assertThat(read.headers().firstValue(ALLOW_ORIGIN)).hasValue("*");
    HttpResponse<String> preflight = node.send("OPTIONS", "/sparql", "", "Origin", STRANGER);
    assertThat(preflight.headers().firstValue("Access-Control-Allow-Methods"))
        .hasValue("GET, HEAD, POST");
  }

  @Test
  void onLoopbackAForeignHostIsRefused() throws IOException {
    assertThat(answerTo("stranger.example")).contains(" 403 ", "--allow-host");
    assertThat(answerTo("127.0.0.1.stranger.example")).contains(" 403 ");
    assertThat(answerTo("localhost:8080")).contains(" 200 ");
    assertThat(answerTo("[::1]")).contains(" 200 ");
    assertThat(answerTo("proxy.example")).contains(" 200 ");
  }

  @Test
  void theTokenIsInNoReport() {
    assertThat(node.get("/status").body() + node.get("/metrics").body()).doesNotContain(TOKEN);
  }

  private static String answerTo(String host) throws IOException {
    try (var raw =
        new RawConnection(node, "GET /status HTTP/1.1", "Host: " + host, "Connection: close")) {
      return raw.readAll();
    }
  }
}
