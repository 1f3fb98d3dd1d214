package io.quadsieve.system.standard;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.TestNode;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a client sees of the additions to SPARQL, and of answers that a format cannot carry. */
class QueryExtensionsTest {
  private static final String QUADS =
      "CONSTRUCT { GRAPH ?g { ?o ?p ?s } } { GRAPH ?g { ?s ?p ?o } }";

  @Test
  void aTemplateWithGraphComesAsQuads() {
    TestNode node = TestNode.shared();
    node.add("<urn:x:g> { <urn:x:s> <urn:x:p> <urn:x:o> }");

    assertThat(Endpoint.ok(node.tryQuery(QUADS, "*/*")))
        .isEqualTo("<urn:x:o> <urn:x:p> <urn:x:s> <urn:x:g> .\n");
    assertThat(Endpoint.ok(node.tryQuery(QUADS, "application/trig"))).contains("<urn:x:g>");
    assertThat(node.tryQuery(QUADS, "text/turtle").statusCode()).isEqualTo(406);
  }

  @Test
  void anEmptyAnswerNamesItsCauses() {
    String query = "ASK { ?l <http://jena.apache.org/ARQ/list#member> ?m FILTER(<urn:x:f>(?m)) }";

    // The second answer comes from the plan that the first one left.
    for (int round = 0; round < 2; round++) {
      HttpResponse<String> response = TestNode.shared().tryQuery(query, "text/csv");
      assertThat(Endpoint.ok(response)).contains("false");
      assertThat(String.join(" ", response.headers().allValues("Quadsieve-Warning")))
          .contains("list#member", "--like-fuseki", "<urn:x:f>");
    }
  }

  @Test
  void anUpdateReadsTheUnionAndJoinsLaterally() {
    TestNode node = TestNode.shared();
    node.add("<urn:x:a> { <urn:x:s> <urn:x:p> 1, 2 } <urn:x:b> { <urn:x:s> <urn:x:p> 3 }");

    node.update(
        """
        INSERT DATA { GRAPH <urn:x:c> { <urn:x:s> <urn:x:p> 4 } } ;
        INSERT { ?s <urn:x:top> ?n } WHERE { GRAPH <urn:x-arq:UnionGraph> {
          ?s <urn:x:p> 1 LATERAL { SELECT * { ?s <urn:x:p> ?n } ORDER BY DESC(?n) LIMIT 1 } } }
        """);

    assertThat(node.select("SELECT (STR(?n) AS ?top) { ?s <urn:x:top> ?n }"))
        .containsExactly(List.of("\"4\""));
  }

  @Test
  void xmlRefusesAControlCharacterByName() {
    HttpResponse<String> response =
        TestNode.shared().tryQuery("SELECT ('a\\bc' AS ?x) {}", "application/sparql-results+xml");

    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(response.body()).contains("U+0008").doesNotContain("<sparql");
  }
}
