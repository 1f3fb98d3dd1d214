package io.quadsieve.system.standard;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdfconnection.RDFConnection;
import org.apache.jena.rdfconnection.RDFConnectionFuseki;
import org.apache.jena.rdfconnection.RDFConnectionRemote;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.eclipse.rdf4j.model.IRI;
import org.eclipse.rdf4j.model.Literal;
import org.eclipse.rdf4j.model.Statement;
import org.eclipse.rdf4j.model.util.Values;
import org.eclipse.rdf4j.query.QueryResults;
import org.eclipse.rdf4j.repository.RepositoryConnection;
import org.eclipse.rdf4j.repository.sparql.SPARQLRepository;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each of the usual clients reads and writes, given only the URL. */
class ClientsTest {
  private static final String GRAPH = "http://example.org/g";
  private static final String VALUES = "SELECT ?o { GRAPH <" + GRAPH + "> { ?s ?p ?o } }";

  private final TestNode node = TestNode.shared();

  @ParameterizedTest
  @ValueSource(strings = {"one URL", "three endpoints", "Fuseki's binary formats"})
  void jenaRdfConnection(String kind) {
    Model model = RDFParser.fromString("<urn:x:s> <urn:x:p> 'é' .", Lang.TURTLE).toModel();
    try (RDFConnection connection = connect(kind)) {
      connection.put(GRAPH, model);
      assertThat(connection.fetch(GRAPH)).matches(model::isIsomorphicWith);
      assertThat(connection.queryConstruct("CONSTRUCT WHERE { ?s ?p ?o }"))
          .matches(model::isIsomorphicWith);

      connection.update("INSERT DATA { GRAPH <" + GRAPH + "> { <urn:x:s> <urn:x:p> 'two' } }");
      List<String> values = new ArrayList<>();
      connection.querySelect(VALUES, row -> values.add(row.getLiteral("o").getString()));
      assertThat(values).containsExactlyInAnyOrder("é", "two");

      connection.loadDataset(
          RDFParser.fromString("<urn:x:s> <urn:x:p> <urn:x:o> <urn:x:g> .", Lang.NQ).toDataset());
      assertThat(connection.fetchDataset().asDatasetGraph().stream()).hasSize(3);
      connection.delete(GRAPH);
      assertThat(connection.queryAsk("ASK { ?s ?p 'two' }")).isFalse();
    }
  }

  @Test
  void rdf4jSparqlRepository() {
    SPARQLRepository repository = new SPARQLRepository(node.url() + "/sparql");
    IRI graph = Values.iri(GRAPH);
    IRI subject = Values.iri("urn:x:s");
    Literal value = Values.literal("été", "fr");
    try (RepositoryConnection connection = repository.getConnection()) {
      connection.add(subject, subject, value, graph);
      assertThat(QueryResults.asList(connection.prepareTupleQuery(VALUES).evaluate()))
          .map(row -> row.getValue("o"))
          .containsExactly(value);
      assertThat(QueryResults.asList(connection.getStatements(subject, null, null, graph)))
          .map(Statement::getObject)
          .containsExactly(value);
      connection.remove(subject, subject, value, graph);
      assertThat(node.export()).isEmpty();
    } finally {
      repository.shutDown();
    }
  }

  @Test
  void pythonSparqlWrapper() {
    String python = Scratch.pythonWith("SPARQLWrapper");
    String program =
        """
        import sys
        from SPARQLWrapper import SPARQLWrapper, JSON, POST, XML
        node = SPARQLWrapper(sys.argv[1] + "/sparql", sys.argv[1] + "/update")
        node.setMethod(POST)
        node.setQuery("INSERT DATA { GRAPH <urn:x:g> { <urn:x:s> <urn:x:p> 'python' } }")
        node.query()
        node.resetQuery()
        node.setQuery("SELECT ?o { ?s ?p ?o }")
        node.setReturnFormat(JSON)
        print(node.queryAndConvert()["results"]["bindings"][0]["o"]["value"])
        node.setReturnFormat(XML)
        print(node.queryAndConvert().getElementsByTagName("literal")[0].firstChild.data)
        """;
    assertThat(Outcome.of(python, "-c", program, node.url()).succeeded().lines())
        .containsExactly("python", "python");
  }

  @Test
  void curl() {
    Scratch.requireProgram("curl");
    curl("/data?graph=" + GRAPH, "-XPUT", "-HContent-Type: text/turtle", "-d<urn:x:s> a 1 .");
    curl(
        "/update",
        "--data-urlencode",
        "update=WITH <" + GRAPH + "> INSERT {?s ?p 2} WHERE {?s ?p 1}");
    assertThat(
            curl(
                    "/sparql",
                    "--compressed",
                    "-HAccept: text/csv",
                    "-G",
                    "--data-urlencode",
                    "query=" + VALUES)
                .lines())
        .containsExactlyInAnyOrder("o", "1", "2");
  }

  private String curl(String route, String... arguments) {
    List<String> command = new ArrayList<>(List.of("curl", "-sSf", node.url() + route));
    command.addAll(List.of(arguments));
    return Outcome.of(new ProcessBuilder(command), "").succeeded();
  }

  private RDFConnection connect(String kind) {
    return switch (kind) {
      case "one URL" -> RDFConnection.connect(node.url());
      case "three endpoints" ->
          RDFConnectionRemote.service(node.url())
              .queryEndpoint("sparql")
              .updateEndpoint("update")
              .gspEndpoint("data")
              .build();
      default -> RDFConnectionFuseki.connect(node.url());
    };
  }
}
