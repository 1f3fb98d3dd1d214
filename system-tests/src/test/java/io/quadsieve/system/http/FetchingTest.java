package io.quadsieve.system.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Nothing is fetched or read on a request's word. Every target is one that this test set up. */
class FetchingTest {
  private static final String CONTEXT = "{\"@context\": {\"name\": \"urn:x:name\"}}";
  private static final List<String> FETCHED = new CopyOnWriteArrayList<>();
  private static HttpServer server;
  private static String site;
  private static Path file;
  private static TestNode open;

  private final TestNode closed = TestNode.shared();

  @BeforeAll
  static void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    server.createContext("/", FetchingTest::answer);
    server.createContext("/open/cut", FetchingTest::breakOff);
    server.start();
    site = "http://127.0.0.1:" + server.getAddress().getPort();
    file = Files.writeString(Scratch.directory().resolve("a.ttl"), "<urn:x:s> <urn:x:p> 'file' .");
    Path context = Files.writeString(file.resolveSibling("context.json"), CONTEXT);
    open =
        TestNode.start(
            "--allow-service=" + site + "/open/",
            "--allow-load=" + site + "/open/",
            "--allow-load=" + file.toUri(),
            "--allow-context=" + site + "/open/",
            "--jsonld-context=" + site + "/mapped=" + context);
  }

  @AfterAll
  static void stop() {
    open.close();
    server.stop(0);
  }

  @BeforeEach
  void forget() {
    FETCHED.clear();
    open.update("DROP ALL");
  }

  @Test
  void byDefaultNothingIsFetched() {
    String service = "{ SERVICE <" + site + "/open/sparql> { ?s ?p ?o } }";
    assertThat(closed.tryQuery("SELECT * " + service, "*/*").statusCode()).isEqualTo(403);
    assertThat(closed.tryUpdate("INSERT { ?s ?p ?o } WHERE " + service).statusCode())
        .isEqualTo(403);
    for (String source : List.of(site + "/open/data", file.toUri().toString())) {
      assertThat(closed.tryUpdate("LOAD <" + source + ">").statusCode()).isEqualTo(403);
      closed.update("LOAD SILENT <" + source + ">");
      closed.update("INSERT { ?s ?p ?o } USING <" + source + "> WHERE { ?s ?p ?o }");
      assertThat(closed.ask("ASK FROM <" + source + "> { ?s ?p ?o }")).isFalse();
      assertThat(postJsonLd(closed, source).statusCode()).isIn(400, 403);
      closed.send("POST", "/data", xmlWithEntity(source), "Content-Type", "application/rdf+xml");
    }
    assertThat(FETCHED).isEmpty();
    assertThat(closed.export()).doesNotContain("file", "remote");
  }

  @Test
  void javaAndScriptFunctionsAreNotRun() {
    for (String function :
        List.of(
            "java:org.apache.jena.sparql.function.library.sqrt",
            "http://jena.apache.org/ARQ/jsFunction#Number")) {
      HttpResponse<String> response =
          closed.tryQuery("SELECT (<" + function + ">(1522756) AS ?v) {}", "text/csv");
      assertThat(response.statusCode()).isIn(200, 400, 403);
      assertThat(response.body()).doesNotContain("1234", "1522756");
    }
  }

  @Test
  void allowListsOpenWhatTheyName() {
    assertThat(open.select("SELECT ?o { SERVICE <" + site + "/open/sparql> { ?s ?p ?o } }"))
        .containsExactly(List.of("\"remote\""));
    open.update("LOAD <" + site + "/open/data> INTO GRAPH <urn:x:g> ; LOAD <" + file.toUri() + ">");
    Endpoint.ok(postJsonLd(open, site + "/open/context"));
    assertThat(open.export()).contains("\"remote\" <urn:x:g>", "\"file\"", "<urn:x:name>");
  }

  @Test
  void aDownloadThatBreaksOffLoadsNothing() {
    HttpResponse<String> response = open.tryUpdate("LOAD <" + site + "/open/cut>");
    assertThat(response.statusCode()).as(response.body()).isEqualTo(400);
    assertThat(open.export()).isEmpty();
  }

  @Test
  void aMappedContextIsReadLocally() {
    Endpoint.ok(postJsonLd(open, site + "/mapped"));
    assertThat(open.export()).contains("<urn:x:name>");
    assertThat(FETCHED).isEmpty();
  }

  @Test
  void neitherDotsNorRedirectsLeaveTheList() {
    for (String path : List.of("/shut", "/open/../shut", "/open/%2e%2e/shut", "/open/redirect")) {
      assertThat(open.tryUpdate("LOAD <" + site + path + ">").statusCode()).as(path).isEqualTo(403);
      assertThat(open.tryQuery("ASK { SERVICE <" + site + path + "> {} }", "*/*").statusCode())
          .as(path)
          .isNotEqualTo(200);
      assertThat(postJsonLd(open, site + path).statusCode()).as(path).isIn(400, 403);
    }
    assertThat(FETCHED).containsOnly("/open/redirect");
  }

  private static void breakOff(HttpExchange exchange) throws IOException {
    byte[] half = "<urn:x:s> <urn:x:p> <urn:x:o> .\n".getBytes(UTF_8);
    exchange.getResponseHeaders().set("Content-Type", "application/n-triples");
    exchange.sendResponseHeaders(200, 2L * half.length);
    exchange.getResponseBody().write(half);
    exchange.getResponseBody().flush();
    throw new IOException("the server drops the connection");
  }

  private static HttpResponse<String> postJsonLd(TestNode node, String context) {
    String body = "{\"@context\": \"" + context + "\", \"@id\": \"urn:x:s\", \"name\": \"n\"}";
    return node.send("POST", "/data", body, "Content-Type", "application/ld+json");
  }

  private static String xmlWithEntity(String source) {
    return """
        <!DOCTYPE r [<!ENTITY e SYSTEM "%s">]>
        <r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
          <r:Description r:about="urn:x:s"><r:value>&e;</r:value></r:Description>
        </r:RDF>"""
        .formatted(source);
  }

  private static void answer(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getRawPath();
    FETCHED.add(path);
    String type = "text/turtle";
    String body = "<urn:x:s> <urn:x:p> 'remote' .";
    if (path.endsWith("context")) {
      type = "application/ld+json";
      body = CONTEXT;
    } else if (path.endsWith("sparql")) {
      type = "application/sparql-results+json";
      body =
          """
          {"head": {"vars": ["o"]},
           "results": {"bindings": [{"o": {"type": "literal", "value": "remote"}}]}}""";
    }
    exchange.getResponseHeaders().add("Content-Type", type);
    exchange.getResponseHeaders().add("Location", site + "/shut");
    exchange.sendResponseHeaders(path.endsWith("redirect") ? 302 : 200, 0);
    exchange.getResponseBody().write(body.getBytes(UTF_8));
    exchange.close();
  }
}
