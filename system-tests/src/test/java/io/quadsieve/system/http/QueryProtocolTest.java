package io.quadsieve.system.http;

import static io.quadsieve.system.fixture.Endpoint.HTTP;
import static io.quadsieve.system.fixture.Endpoint.encode;
import static io.quadsieve.system.fixture.Endpoint.ok;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.TestNode;
import java.io.ByteArrayInputStream;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.jena.graph.Graph;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFLanguages;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.ResultSetMgr;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QueryProtocolTest {
  private static final String AWKWARD =
      """
      PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
      <http://example.org/s> <http://example.org/p> "07"^^xsd:integer, "1.50"^^xsd:decimal,
        "1"^^xsd:boolean, "1e0"^^xsd:double, "x"^^xsd:integer, "é \\"😀\\" <b>\\n"@fr, [] .
      """;

  private final TestNode node = TestNode.shared();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "*/*|application/sparql-results+json",
        "application/json|application/sparql-results+json",
        "text/html, application/xml;q=0.9, */*;q=0.8|application/sparql-results+xml",
        "text/csv;q=0.2, text/tab-separated-values; q=0.7|text/tab-separated-values",
        "*/*, text/csv|text/csv",
        "text/*, text/csv;q=0|text/tab-separated-values",
      })
  void rowsComeInTheBestAcceptedFormat(String accept, String expected) {
    node.add("<urn:x:s> <urn:x:p> 'é' .");
    HttpResponse<String> response = node.tryQuery("SELECT ?o { ?s ?p ?o }", accept);
    assertThat(response.headers().firstValue("Content-Type"))
        .hasValue(expected + "; charset=utf-8");
    assertThat(response.headers().firstValue("Content-Length")).isPresent();
    var rows =
        ResultSetMgr.read(
            new ByteArrayInputStream(response.body().getBytes(UTF_8)),
            RDFLanguages.contentTypeToLang(expected));
    assertThat(rows.next().getLiteral("o").getString()).isEqualTo("é");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "text/turtle",
        "application/n-triples",
        "application/n-quads",
        "application/trig",
        "application/rdf+xml",
        "application/ld+json"
      })
  void triplesKeepTheirSpellingInEveryFormat(String type) {
    node.put("urn:x:g", AWKWARD);
    Graph expected = RDFParser.fromString(AWKWARD, Lang.TURTLE).checking(false).toGraph();
    Lang lang = RDFLanguages.contentTypeToLang(type);
    for (String body :
        List.of(
            ok(node.tryQuery("CONSTRUCT WHERE { ?s ?p ?o }", type)),
            ok(node.get("/data?graph=urn:x:g", "Accept", type)))) {
      var parsed = RDFParser.fromString(body, lang).checking(false).toDatasetGraph();
      Graph actual = parsed.size() > 0 ? parsed.getUnionGraph() : parsed.getDefaultGraph();
      assertThat(actual).as(body).matches(expected::isIsomorphicWith);
    }
  }

  @Test
  void aFormatThatCannotHoldTheResultIsRefusedWithTheChoices() {
    HttpResponse<String> response = node.tryQuery("SELECT * {}", "text/turtle");
    assertThat(response.statusCode()).isEqualTo(406);
    assertThat(response.body()).contains("text/csv");
  }

  @Test
  void largeResultsAreCompressedOnlyOnRequest() throws Exception {
    node.add(Queries.NUMBERS);
    String route =
        "/sparql?output=csv&query=" + encode("SELECT * {?a ?p ?b. ?c ?p ?d} LIMIT 50000");
    assertThat(ok(node.get(route)).lines()).hasSize(50_001);

    var response =
        HTTP.send(
            node.request(route).header("Accept-Encoding", "gzip").build(),
            BodyHandlers.ofInputStream());
    assertThat(response.headers().firstValue("Content-Encoding")).hasValue("gzip");
    try (var body = new GZIPInputStream(response.body())) {
      assertThat(new String(body.readAllBytes(), UTF_8).lines()).hasSize(50_001);
    }
  }

  @Test
  void aSyntaxErrorIsOneLineWithItsPlace() {
    HttpResponse<String> response = node.tryQuery("SELECT *\nWHERE { ?s ?p }", "*/*");
    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(response.body()).hasLineCount(1).containsIgnoringCase("line 2, column 15");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ASK%7B%3Fs%3Fp'%E9'%7D", "%FF"})
  void bytesThatAreNotUtf8AreRefused(String query) {
    HttpResponse<String> response = node.get("/sparql?query=" + query);
    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(response.body()).contains("UTF-8");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ASK { ?s ?p '\\uZZZZ' }",
        "ASK { ?s ?p '\\U00110000' }",
        "ASK { ?s ?p '\\u12",
        "ASK { ?s ?p `x` }",
        "ASK { ?s x:p ?o }",
        "BASE <http://[> ASK {}",
        "ASK {} LIMIT 99999999999999999999",
        ""
      })
  void textThatBreaksTheTokenizerIsTheClientsFault(String query) {
    assertThat(node.tryQuery(query, "*/*").statusCode()).isEqualTo(400);
    assertThat(node.tryUpdate(query.replaceFirst("ASK|^$", "INSERT {} WHERE")).statusCode())
        .isEqualTo(400);
  }

  @Test
  void theEndpointDescribesItself() {
    String description = ok(node.get("/sparql", "Accept", "text/turtle"));
    assertThat(RDFParser.fromString(description, Lang.TURTLE).toGraph().stream())
        .map(triple -> triple.getObject().toString())
        .contains(
            node.url() + "/sparql",
            "http://www.w3.org/ns/sparql-service-description#SPARQL11Query",
            "http://www.w3.org/ns/sparql-service-description#UnionDefaultGraph");
  }

  @Test
  void statusMetricsAndExplainReportTheData() {
    node.add("<urn:x:g> { <urn:x:s> <urn:x:p> 1, 2 } <urn:x:h> { <urn:x:s> <urn:x:q> 3 }");
    node.awaitNoLag();
    var status = node.status();
    assertThat(status.get("quads").asLong()).isEqualTo(3);
    assertThat(status.get("graphs").asLong()).isEqualTo(2);
    assertThat(status.get("shards")).hasSize(2);
    assertThat(status.fieldNames())
        .toIterable()
        .contains("groups", "components", "rejected", "filterBytes", "diskBytes");
    assertThat(node.check()).isEmpty();
    assertThat(node.explain("ASK { GRAPH ?g { ?s <urn:x:q> ?o } }").at("/graphs/total").asInt())
        .isEqualTo(2);
    assertThat(ok(node.get("/metrics")))
        .contains("quadsieve_quads 3.0", "jvm_memory_used_bytes", "route=\"/data\"");
    assertThat(node.get("/health/live").statusCode()).isEqualTo(200);
    assertThat(node.get("/nowhere").statusCode()).isEqualTo(404);
  }
}
