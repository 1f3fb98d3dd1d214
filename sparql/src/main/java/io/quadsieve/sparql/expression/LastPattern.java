package io.quadsieve.sparql.expression;

import org.jspecify.annotations.Nullable;

/** The last pattern of one call, which is nearly always that of the next row too. Thread-safe. */
final class LastPattern {
  private record Compiled(String text, String flags, @Nullable XpathRegex regex) {}

  private volatile @Nullable Compiled last;

  /** Null if the pattern or the flags are not valid. */
  @Nullable XpathRegex of(String text, String flags) {
    Compiled known = last;
    if (known == null || !known.text().equals(text) || !known.flags().equals(flags)) {
      known = new Compiled(text, flags, XpathRegex.compile(text, flags));
      last = known;
    }
    return known.regex();
  }
}
