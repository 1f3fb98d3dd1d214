package io.quadsieve.sparql.plan;

import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/**
 * The graphs in which a text search looks, and over which its limit counts.
 *
 * @param name for ONE
 * @param active whether it stands in a GRAPH block, and gives each graph its own hits
 */
public record SearchScope(Graphs graphs, @Nullable Term name, boolean active) {
  /** The query's default graph. */
  public static final SearchScope DEFAULT = new SearchScope(Graphs.DEFAULT, null, false);

  /** Which graphs. */
  public enum Graphs {
    DEFAULT,
    NAMED,
    ONE
  }
}
