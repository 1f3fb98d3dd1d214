package io.quadsieve.query.update;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.syntax.ParsedUpdate;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.modify.request.UpdateDeleteWhere;
import org.apache.jena.sparql.modify.request.UpdateModify;
import org.apache.jena.update.Update;

/** Applies the protocol's {@code using-graph-uri} and {@code using-named-graph-uri}. */
public final class ProtocolDataset {

  private ProtocolDataset() {}

  /** Gives each pattern of a request the dataset of the protocol's parameters, if they name one. */
  public static ParsedUpdate apply(ParsedUpdate request, List<Node> using, List<Node> usingNamed) {
    if (using.isEmpty() && usingNamed.isEmpty()) {
      return request;
    }
    ParsedUpdate changed = request.withoutOperations();
    changed.setBaseURI(request.getBaseURI());
    for (Update written : request.getOperations()) {
      Update operation =
          written instanceof UpdateDeleteWhere delete ? Modification.longForm(delete) : written;
      if (operation instanceof UpdateModify modify) {
        if (modify.getWithIRI() != null
            || !modify.getUsing().isEmpty()
            || !modify.getUsingNamed().isEmpty()) {
          throw new QuadsieveException(
              Fault.BAD_INPUT,
              "using-graph-uri and using-named-graph-uri cannot go with USING or WITH");
        }
        using.forEach(modify::addUsing);
        usingNamed.forEach(modify::addUsingNamed);
      }
      changed.add(operation);
    }
    return changed;
  }
}
