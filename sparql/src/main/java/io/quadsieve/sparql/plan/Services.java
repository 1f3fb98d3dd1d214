package io.quadsieve.sparql.plan;

import java.util.List;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.syntax.ElementService;

/** Makes the calls of SERVICE, for which this module has no client of its own. */
@FunctionalInterface
public interface Services {
  /**
   * Throws if the endpoint is not allowed. The slots are those of the variables, among which is the
   * one that names the endpoint, if any.
   */
  TableFunction call(ElementService service, List<Var> variables, int[] slots);
}
