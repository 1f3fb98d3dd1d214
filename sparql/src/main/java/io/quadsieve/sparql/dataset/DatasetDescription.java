package io.quadsieve.sparql.dataset;

import io.quadsieve.core.term.Term;
import java.util.List;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.query.Query;
import org.jspecify.annotations.Nullable;

/**
 * The stored graphs that make up a query's dataset. Nothing is ever fetched for a name.
 *
 * @param defaultGraphs those whose union is the default graph; null for all
 * @param namedGraphs those that GRAPH may match; null for all that have a name
 */
public record DatasetDescription(
    @Nullable List<Term> defaultGraphs, @Nullable List<Term> namedGraphs) {

  /** With {@code union}, a query without FROM has all graphs as its default graph. */
  public static DatasetDescription of(Query query, boolean union) {
    if (!query.hasDatasetDescription()) {
      return new DatasetDescription(union ? null : List.of(Term.UNNAMED_GRAPH), null);
    }
    return new DatasetDescription(terms(query.getGraphURIs()), terms(query.getNamedGraphURIs()));
  }

  /** The default graph, if it is exactly one stored graph. */
  public @Nullable Term soleDefaultGraph() {
    return defaultGraphs != null && defaultGraphs.size() == 1 ? defaultGraphs.get(0) : null;
  }

  private static List<Term> terms(List<String> iris) {
    return iris.stream().distinct().map(iri -> Term.of(NodeFactory.createURI(iri))).toList();
  }
}
