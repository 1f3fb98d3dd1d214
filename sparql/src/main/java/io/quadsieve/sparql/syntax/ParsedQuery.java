package io.quadsieve.sparql.syntax;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.util.function.Supplier;
import org.apache.jena.query.Query;
import org.apache.jena.shared.JenaException;
import org.jspecify.annotations.Nullable;

/**
 * A query that remembers its text, which is what other nodes are sent: what Jena prints of a query
 * does not always parse to the same. Do not change its pattern.
 */
public final class ParsedQuery extends Query {
  private final String text;
  private final String base;
  private final int operation;
  private volatile @Nullable Planned planned;

  private record Planned(Object circumstances, Object plan) {}

  ParsedQuery(String text, String base, int operation) {
    this.operation = operation;
    this.text = text;
    this.base = base;
  }

  /** Parses SPARQL 1.1. A syntax error is {@link Fault#BAD_INPUT}, and names its place. */
  public static ParsedQuery parse(String text, String base) {
    try {
      return Guard.call(
          () ->
              ParserTerms.parse(
                  terms -> QueryParser.parse(new ParsedQuery(text, base, -1), text, base, terms)));
    } catch (JenaException e) {
      if (e.getCause() instanceof StackOverflowError) {
        throw Guard.tooDeep();
      }
      String reason = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
      throw new QuadsieveException(Fault.BAD_INPUT, "The query is not valid: " + reason, e);
    }
  }

  /** If the text is an update request, the operation whose pattern this is; else -1. */
  public int operation() {
    return operation;
  }

  public String text() {
    return text;
  }

  public String base() {
    return base;
  }

  /** Keeps the last plan, since a query nearly always comes with the same dataset. */
  public <T> T plan(Object circumstances, Class<T> type, Supplier<T> planner) {
    Planned last = planned;
    if (last == null || !last.circumstances.equals(circumstances)) {
      last = new Planned(circumstances, planner.get());
      planned = last;
    }
    return type.cast(last.plan);
  }

  /** The standard lets a query name a graph twice in FROM NAMED; Jena does not. */
  @Override
  public void addNamedGraphURI(String iri) {
    if (!usesNamedGraphURI(iri)) {
      super.addNamedGraphURI(iri);
    }
  }
}
