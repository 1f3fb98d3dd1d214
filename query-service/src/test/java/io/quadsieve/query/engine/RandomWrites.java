package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.QuadsieveException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.lang.LabelToNode;
import org.apache.jena.riot.system.StreamRDFBase;
import org.apache.jena.sparql.core.Quad;

/** Changes to the generator's graphs, of one triple up to a whole graph. */
final class RandomWrites {
  /** What is done to a graph with some triples. */
  enum Kind {
    ADD,
    REMOVE,
    REPLACE,
    DROP
  }

  /** One change. */
  record Write(Kind kind, Node graph, List<Triple> triples) {}

  private final Random random;
  private final Map<Node, Set<Triple>> graphs = new HashMap<>();

  RandomWrites(Random random) {
    this.random = random;
  }

  /** A SELECT from the generator of the differential test, with the one right answer. */
  static String select(Random random) {
    while (true) {
      String text = new RandomQuery(random).text();
      try {
        if (QueryEngine.parse(text, "http://example.org/").isSelectType()) {
          return text;
        }
      } catch (QuadsieveException e) {
        // The generator does not track scopes, and may assign a variable that is already in one.
        assertThat(e).hasMessageContaining("in-scope");
      }
    }
  }

  Write next() {
    int number = random.nextInt(7);
    Node graph =
        number == 6 ? Quad.defaultGraphIRI : NodeFactory.createURI("http://example.org/g" + number);
    Set<Triple> held = graphs.computeIfAbsent(graph, unused -> new LinkedHashSet<>());
    int dice = random.nextInt(12);
    Kind kind =
        held.isEmpty() || dice < 2
            ? Kind.REPLACE
            : dice < 3 ? Kind.DROP : dice < 8 ? Kind.ADD : Kind.REMOVE;
    List<Triple> triples = kind == Kind.REMOVE ? new ArrayList<>(held) : sample();
    Collections.shuffle(triples, random);
    int most = kind == Kind.REPLACE ? 12 : 2;
    triples = List.copyOf(triples.subList(0, Math.min(triples.size(), 1 + random.nextInt(most))));
    if (kind == Kind.REPLACE || kind == Kind.DROP) {
      held.clear();
    }
    if (kind == Kind.REMOVE) {
      triples.forEach(held::remove);
    } else if (kind != Kind.DROP) {
      held.addAll(triples);
    }
    return new Write(kind, graph, triples);
  }

  private List<Triple> sample() {
    List<Triple> triples = new ArrayList<>();
    RDFParser.fromString(RandomData.trig(random), Lang.TRIG)
        .checking(false)
        .labelToNode(LabelToNode.createUseLabelAsGiven())
        .parse(
            new StreamRDFBase() {
              @Override
              public void quad(Quad quad) {
                triples.add(quad.asTriple());
              }
            });
    return triples;
  }
}
