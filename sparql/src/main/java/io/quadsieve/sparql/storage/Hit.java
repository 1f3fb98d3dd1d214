package io.quadsieve.sparql.storage;

import io.quadsieve.core.term.Term;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A hit of a search that has a limit. The order is best first, and ties break by the literal, the
 * property, the subject and the graph.
 *
 * @param graph null where the copies of a triple count as one
 */
public record Hit(float score, Term literal, Term property, Term subject, @Nullable Term graph)
    implements Comparable<Hit> {

  private static final Comparator<Hit> ORDER =
      Comparator.<Hit>comparingDouble(hit -> -hit.score)
          .thenComparing(Hit::literal, Hit::compare)
          .thenComparing(Hit::property, Hit::compare)
          .thenComparing(Hit::subject, Hit::compare)
          .thenComparing(Hit::graph, Comparator.nullsFirst(Hit::compare));

  @Override
  public int compareTo(Hit other) {
    return ORDER.compare(this, other);
  }

  /** By the code points of the text, and then by the kind and the language tag. */
  static int compare(Term first, Term second) {
    byte[] one = first.encoded();
    byte[] other = second.encoded();
    int order =
        Arrays.compareUnsigned(
            one,
            first.valueStart(),
            first.valueEnd(),
            other,
            second.valueStart(),
            second.valueEnd());
    order = order != 0 ? order : first.kind().compareTo(second.kind());
    return order != 0 ? order : first.qualifier().compareTo(second.qualifier());
  }
}
