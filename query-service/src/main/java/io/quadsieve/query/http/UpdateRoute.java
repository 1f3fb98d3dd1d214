package io.quadsieve.query.http;

import io.quadsieve.query.update.UpdateParser;
import io.quadsieve.query.update.Updater;
import java.io.IOException;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.update.UpdateRequest;

/** The update operation of the SPARQL Protocol. */
final class UpdateRoute implements Route {
  static final String MEDIA_TYPE = "application/sparql-update";
  static final String SIZE_SETTING = "max-update-size";

  private final Updater updater;
  private final Writes writes;
  private final HttpSettings settings;

  UpdateRoute(Updater updater, Writes writes, HttpSettings settings) {
    this.updater = updater;
    this.writes = writes;
    this.settings = settings;
  }

  @Override
  public void serve(Exchange exchange) throws IOException {
    exchange.requireMethod("POST");
    writes.admit(exchange);
    writes.answer(exchange, updater.run(parse(exchange), exchange.memory(), exchange::warn), 204);
  }

  private UpdateRequest parse(Exchange exchange) throws IOException {
    String text = exchange.noteSparql(text(exchange));
    Nesting.requireWithin(text, settings.maxNesting());
    return UpdateParser.withDataset(
        UpdateParser.parse(text, exchange.url()),
        graphs(exchange.parameters(), "using-graph-uri"),
        graphs(exchange.parameters(), "using-named-graph-uri"));
  }

  private String text(Exchange exchange) throws IOException {
    if (exchange.mediaType().equals(MEDIA_TYPE)) {
      return exchange.text(settings.maxUpdateBytes(), SIZE_SETTING);
    }
    if (!exchange.mediaType().equals(Exchange.FORM)) {
      throw new Refusal(415, "send an update as " + MEDIA_TYPE + " or " + Exchange.FORM);
    }
    exchange.readForm(settings.maxUpdateBytes(), SIZE_SETTING);
    return exchange.parameters().required("update");
  }

  private static List<Node> graphs(Parameters parameters, String name) {
    return parameters.all(name).stream()
        .filter(iri -> !iri.isEmpty())
        .map(NodeFactory::createURI)
        .toList();
  }
}
