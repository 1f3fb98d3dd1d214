package io.quadsieve.system.standard;

import static io.quadsieve.system.standard.Suite.MF;
import static io.quadsieve.system.standard.Suite.UT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.TestNode;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.charset.Charset;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.rdf.model.Resource;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFLanguages;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.ResultSetMgr;
import org.apache.jena.vocabulary.RDFS;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The W3C's suites for the SPARQL Protocol and the Graph Store Protocol. */
class W3cProtocolTest {
  private static final String HT = "http://www.w3.org/2011/http#";
  private static final String CNT = "http://www.w3.org/2011/content#";
  private static final Map<String, String> STATUSES =
      Map.of("OK", "200", "Created", "201", "NoContent", "204", "NotFound", "404");
  private static final Map<String, String> LISTED_GRAPH_STORE =
      Map.of(
          "post_get_new_graph",
          "needs the optional POSTGraphCreation; a POST that names no graph adds quads instead");

  private final Suite suite = new Suite();

  @TestFactory
  Stream<DynamicTest> protocolSuite() {
    return suite.tests("protocol/manifest.ttl", 34, Map.of(), this::run);
  }

  @TestFactory
  Stream<DynamicTest> graphStoreSuite() {
    return suite.tests("graph-store-protocol/manifest.ttl", 13, LISTED_GRAPH_STORE, this::run);
  }

  private void run(Resource entry) {
    TestNode node = TestNode.shared();
    for (Resource graph : Suite.all(entry, UT + "graphData")) {
      node.put(
          Suite.string(graph, RDFS.label.getURI()), suite.text(Suite.one(graph, UT + "graph")));
    }
    var steps = Suite.members(Suite.one(entry, MF + "action"), HT + "requests");
    assertThat(steps).isNotEmpty();
    for (Resource step : steps) {
      check(node.send(request(node, entry, step)), Suite.one(step, HT + "resp"));
    }
  }

  private static HttpRequest.Builder request(TestNode node, Resource entry, Resource step) {
    byte[] body = new byte[0];
    for (Resource content : Suite.all(step, HT + "body")) {
      Charset charset = Charset.forName(Suite.string(content, CNT + "characterEncoding"));
      body = Suite.string(content, CNT + "chars").getBytes(charset);
    }
    boolean update =
        entry.getLocalName().contains("update") && !new String(body, UTF_8).startsWith("ASK");
    String route =
        Suite.string(step, HT + "absolutePath")
            .replaceFirst("^/sparql/", update ? "/update" : "/sparql")
            .replaceFirst("^/gsp", "/data");
    HttpRequest.Builder request =
        node.request(route)
            .method(Suite.string(step, HT + "methodName"), BodyPublishers.ofByteArray(body));
    for (Resource header : Suite.members(step, HT + "headers")) {
      request.header(
          Suite.string(header, HT + "fieldName"), Suite.string(header, HT + "fieldValue"));
    }
    return request;
  }

  private static void check(HttpResponse<String> response, Resource expected) {
    assertThat(Suite.all(expected, MF + "expectedStatus"))
        .as("%s answered %d: %s", response.request(), response.statusCode(), response.body())
        .map(Resource::getLocalName)
        .map(name -> STATUSES.getOrDefault(name, name.replace("StatusCode", "").replace('x', '.')))
        .anyMatch(String.valueOf(response.statusCode())::matches);
    for (Resource header : Suite.members(expected, HT + "headers")) {
      assertThat(response.headers().firstValue(Suite.string(header, HT + "fieldName")))
          .hasValue(Suite.string(header, HT + "fieldValue"));
    }
    if (expected.hasProperty(Suite.property(MF + "expectedLocation"))) {
      assertThat(response.headers().firstValue("Location")).isPresent();
    }
    for (Resource body : Suite.all(expected, HT + "body")) {
      Graph graph = RDFParser.fromString(Suite.string(body, CNT + "chars"), Lang.TURTLE).toGraph();
      assertThat(RDFParser.fromString(response.body(), lang(response)).toGraph())
          .matches(graph::isIsomorphicWith);
    }
    if (expected.hasProperty(Suite.property(MF + "expectedFormat"))) {
      checkResult(response, expected);
    }
  }

  private static void checkResult(HttpResponse<String> response, Resource expected) {
    InputStream body = new ByteArrayInputStream(response.body().getBytes(UTF_8));
    switch (Suite.string(expected, MF + "expectedFormat")) {
      case "boolean" -> {
        boolean answer = ResultSetMgr.readBoolean(body, lang(response));
        expected
            .listProperties(Suite.property(MF + "expectedBoolean"))
            .forEach(wanted -> assertThat(answer).isEqualTo(wanted.getBoolean()));
      }
      case "tabular" -> assertThat(ResultSetMgr.read(body, lang(response)).hasNext()).isTrue();
      default -> {
        assertThat(lang(response)).matches(RDFLanguages::isTriples);
        RDFParser.source(body).lang(lang(response)).toGraph();
      }
    }
  }

  private static Lang lang(HttpResponse<String> response) {
    String type = response.headers().firstValue("Content-Type").orElseThrow();
    return RDFLanguages.contentTypeToLang(type.split(";")[0]);
  }
}
