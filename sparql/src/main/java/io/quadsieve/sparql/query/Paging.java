package io.quadsieve.sparql.query;

import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.syntax.ParsedQuery;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import org.apache.jena.query.Query;

/** Recognises the pages of one query. */
final class Paging {
  private static final Pattern DIFFERS_BETWEEN_PAGES =
      Pattern.compile("(?i)(?:limit|offset)\\s*+\\d++|\\s++");

  private Paging() {}

  /**
   * A number that all pages of a query share, if the order of storage decides what they hold. Two
   * queries that get the same one merely read the same groups.
   */
  static OptionalInt keyOf(Query query, Plan plan) {
    return query instanceof ParsedQuery parsed && cutsUnsortedRows(plan)
        ? OptionalInt.of(DIFFERS_BETWEEN_PAGES.matcher(parsed.text()).replaceAll("").hashCode())
        : OptionalInt.empty();
  }

  private static boolean cutsUnsortedRows(Plan plan) {
    return (plan instanceof Modifier.Slice slice && !Scoping.isSorted(slice.input()))
        || plan.inputs().stream().anyMatch(Paging::cutsUnsortedRows);
  }
}
