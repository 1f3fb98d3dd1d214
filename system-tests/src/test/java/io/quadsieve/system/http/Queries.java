package io.quadsieve.system.http;

import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Data and queries that are small to write and long to run. */
final class Queries {
  static final String NUMBERS =
      IntStream.range(0, 1000)
          .mapToObj(n -> "<urn:x:s%d> <urn:x:p> %d .".formatted(n, n))
          .collect(Collectors.joining("\n", "<urn:x:g> {", "}"));

  /** On {@link #NUMBERS}, writes rows for hours. */
  static final String ENDLESS_ROWS =
      "SELECT * { GRAPH ?g { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f . ?h ?p ?i } }";

  /** On {@link #NUMBERS}, writes nothing for hours. */
  static final String ENDLESS_SILENCE =
      "ASK { GRAPH ?g { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f . ?h ?p ?i FILTER(?b+?d+?f+?i < 0) } }";

  private Queries() {}
}
