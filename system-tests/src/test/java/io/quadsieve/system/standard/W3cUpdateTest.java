package io.quadsieve.system.standard;

import static io.quadsieve.system.standard.Suite.MF;
import static io.quadsieve.system.standard.Suite.UT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.syntax.ParsedUpdate;
import io.quadsieve.system.fixture.TestNode;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.rdf.model.Resource;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFWriter;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.util.IsoMatcher;
import org.apache.jena.vocabulary.RDF;
import org.apache.jena.vocabulary.RDFS;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** The W3C's update suite, over HTTP and through Kafka, with two shards and tiny groups. */
class W3cUpdateTest {
  private static final Map<String, String> LISTED = Map.of();

  private final Suite suite = new Suite();

  @TestFactory
  Stream<DynamicTest> updateSuite() {
    TestNode node = TestNode.start("--default-graph=own", "--partitions=2", "--group-cap=2");
    return suite
        .tests("manifest-sparql11-update.ttl", 157, LISTED, entry -> check(entry, node))
        .onClose(node::close);
  }

  private void check(Resource entry, TestNode node) {
    Resource action = Suite.one(entry, MF + "action");
    String type = entry.getPropertyResourceValue(RDF.type).getLocalName();
    if (type.startsWith("Positive")) {
      assertThat(ParsedUpdate.parse(suite.text(action), action.getURI())).isNotNull();
    } else if (type.startsWith("Negative")) {
      assertThatThrownBy(() -> ParsedUpdate.parse(suite.text(action), action.getURI()))
          .isInstanceOf(QuadsieveException.class);
    } else {
      node.update("DROP ALL");
      node.add(nquads(dataset(action)));
      node.update(suite.text(Suite.one(action, UT + "request")));
      DatasetGraph expected = dataset(Suite.one(entry, MF + "result"));
      DatasetGraph actual = node.dataset();
      assertThat(IsoMatcher.isomorphic(expected, actual))
          .as("expected%n%s%nbut found%n%s", nquads(expected), nquads(actual))
          .isTrue();
    }
  }

  private DatasetGraph dataset(Resource description) {
    DatasetGraph dataset = DatasetGraphFactory.create();
    Suite.all(description, UT + "data")
        .forEach(file -> suite.parser(file).parse(dataset.getDefaultGraph()));
    for (Resource graph : Suite.all(description, UT + "graphData")) {
      Node name = NodeFactory.createURI(Suite.string(graph, RDFS.label.getURI()));
      suite.parser(Suite.one(graph, UT + "graph")).parse(dataset.getGraph(name));
    }
    return dataset;
  }

  private static String nquads(DatasetGraph dataset) {
    return RDFWriter.source(dataset).lang(Lang.TRIG).asString();
  }
}
