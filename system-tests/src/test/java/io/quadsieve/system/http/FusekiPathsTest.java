package io.quadsieve.system.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.net.http.HttpResponse;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One node as a team that leaves Fuseki would start it: with a dataset's name, and tokens. */
class FusekiPathsTest {
  private static final String READ = "read-sesame";
  private static final String WRITE = "write-sesame";
  private static final String COUNT =
      "query=" + Endpoint.encode("SELECT (COUNT(*) AS ?n) {?s ?p ?o}");
  private static final String QUADS =
      "<urn:x:s> <urn:x:p> 0 . <urn:x:a> { <urn:x:s> <urn:x:p> 1, 2 } <urn:x:b> { <urn:x:s> <urn:x:p> 2 }";

  private static TestNode node;

  @BeforeAll
  static void start() {
    node =
        TestNode.start(
            "--dataset=/ds",
            "--delete-from-union",
            "--read-token=" + READ,
            "--write-token=" + WRITE);
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @BeforeEach
  void fill() {
    Endpoint.ok(write("PUT", "/ds", "application/trig", QUADS));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/ds?", "/ds/sparql?", "/ds/query?timeout=10,60&", "/sparql?"})
  void queriesAreAnswered(String route) {
    assertThat(read(route + COUNT, "text/csv").lines()).containsExactly("n", "3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/ds", "/ds/update"})
  void createMayFindAGraph(String route) {
    String update = "CREATE GRAPH <urn:x:a> ; INSERT DATA { GRAPH <urn:x:a> { <urn:x:s> a 3 } }";
    Endpoint.ok(write("POST", route, "application/sparql-update", update));
    assertThat(read("/ds/get?graph=urn:x:a", "application/n-triples")).hasLineCount(3);
  }

  @Test
  void theUnionHoldsEachTripleOfTheNamedGraphsOnce() {
    assertThat(read("/ds/data?graph=union", "application/n-triples")).hasLineCount(2);
    assertThat(write("PUT", "/ds/data?graph=union", "text/turtle", "").statusCode()).isEqualTo(405);
  }

  @Test
  void quadsReplaceTheDatasetOnlyAtFusekisPaths() {
    String quad = "<urn:x:s> <urn:x:p> \"new\" <urn:x:a> .\n";
    for (String route : List.of("/data", "/", "/ds/get")) {
      assertThat(write("PUT", route, "application/n-quads", quad).statusCode()).isEqualTo(405);
    }
    assertThat(write("PUT", "/ds/data", "application/n-quads", quad + "<").statusCode())
        .isEqualTo(400);
    assertThat(read("/ds", "application/n-quads")).hasLineCount(4);
    Endpoint.ok(write("PUT", "/ds/data", "application/n-quads", quad));
    assertThat(read("/ds", "application/n-quads")).isEqualTo(quad);
  }

  @Test
  void aDatasetNamedDataLeavesThePathsOfGraphsAsTheyAre() {
    try (TestNode named = TestNode.start("--dataset=data")) {
      named.add(QUADS);

      Endpoint.ok(
          named.send("PUT", "/data/people", "<urn:x:s> a 1 .", "Content-Type", "text/turtle"));

      assertThat(named.export()).hasLineCount(5).contains("/data/people> .");
      assertThat(named.get("/data/people", "Accept", "application/n-quads").body()).hasLineCount(1);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DELETE DATA { <urn:x:s> <urn:x:p> 0, 2 }",
        "DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(?o != 1) }"
      })
  void aDeleteWithoutGraphAppliesToTheUnion(String update) {
    HttpResponse<String> response = write("POST", "/ds", "application/sparql-update", update);
    assertThat(response.headers().allValues("Quadsieve-Warning")).isEmpty();
    assertThat(read("/ds", "application/n-quads")).hasLineCount(1).contains("\"1\"");
  }

  @Test
  void aDeleteFromTheUnionTellsLongLiteralsApart() {
    String triple = "<urn:x:s> <urn:x:p> \"" + "x".repeat(100_000) + "%s\"@en-GB";
    String kept = triple.formatted("kept") + " <urn:x:a> .\n";
    String gone = triple.formatted("gone");
    String quads = kept + gone + " <urn:x:a> .\n" + gone + " <urn:x:b> .\n";
    Endpoint.ok(write("PUT", "/ds", "application/n-quads", quads));

    Endpoint.ok(write("POST", "/ds", "application/sparql-update", "DELETE DATA { " + gone + " }"));

    assertThat(read("/ds", "application/n-quads")).isEqualTo(kept);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/sparql",
        "/sparql?query=ASK%7B%7D",
        "/?query=ASK%7B%7D",
        "/explain?query=ASK%7B%7D",
        "/data",
        "/data?default",
        "/data?graph=union",
        "/ds",
        "/ds/get?graph=urn:x:a",
        "/status",
        "/check",
        "/metrics",
        "/queries",
        "/rejected"
      })
  void whatShowsDataNeedsEitherToken(String route) {
    HttpResponse<String> without = node.get(route);
    assertThat(without.statusCode()).isEqualTo(401);
    assertThat(without.headers().allValues("WWW-Authenticate"))
        .anyMatch(s -> s.startsWith("Basic"));
    assertThat(node.get(route, "Authorization", basic(READ + "x")).statusCode()).isEqualTo(401);
    for (String given : List.of("Bearer " + READ, basic(READ), basic(WRITE))) {
      Endpoint.ok(node.get(route, "Authorization", given));
    }
  }

  @Test
  void theReadTokenDoesNotWriteAndProbesNeedNone() {
    assertThat(node.send("DELETE", "/ds?default", "", "Authorization", basic(READ)).statusCode())
        .isEqualTo(401);
    assertThat(node.get("/cluster/shard?shard=0&ask=report").statusCode()).isIn(401, 403);
    for (String probe : List.of("/health/live", "/health/ready", "/$/ping")) {
      Endpoint.ok(node.get(probe));
    }
  }

  @Test
  void rdflibReadsAndWritesWithBasicAuthentication() {
    String program =
        """
        import sys
        from rdflib import Graph, Literal, URIRef
        from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
        url = sys.argv[1] + "/ds/"
        store = SPARQLUpdateStore(url + "query", url + "update", auth=("admin", sys.argv[2]))
        name, s, p = URIRef("urn:x:a"), URIRef("urn:x:s"), URIRef("urn:x:p")
        graph = Graph(store, identifier=name)
        store.add_graph(graph)
        graph.add((s, p, Literal("été", lang="fr")))
        graph.remove((s, p, Literal(1)))
        print(len(graph), sorted(ascii(str(o)) for o in graph.objects(s, p)))
        print(len(graph.query("CONSTRUCT { ?s ?p ?o } WHERE { ?s ?p ?o }").graph))
        graph.set((s, p, Literal(7)))
        print(graph.value(s, p))
        store.remove_graph(graph)
        print(len(graph))
        """;
    String python = Scratch.pythonWith("rdflib");
    assertThat(Outcome.of(python, "-c", program, node.url(), WRITE).succeeded().lines())
        .containsExactly("2 [\"'2'\", \"'\\\\xe9t\\\\xe9'\"]", "2", "7", "0");
  }

  private static String basic(String password) {
    return "Basic " + Base64.getEncoder().encodeToString(("user:" + password).getBytes(UTF_8));
  }

  private static String read(String route, String accept) {
    return Endpoint.ok(node.get(route, "Accept", accept, "Authorization", "Bearer " + READ));
  }

  private static HttpResponse<String> write(String method, String route, String type, String body) {
    return node.send(method, route, body, "Content-Type", type, "Authorization", basic(WRITE));
  }
}
