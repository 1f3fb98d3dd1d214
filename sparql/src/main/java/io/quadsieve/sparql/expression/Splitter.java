package io.quadsieve.sparql.expression;

import java.util.List;

/** Splits texts at a regular expression, which means what it does in REGEX. Thread-safe. */
public final class Splitter {
  private final LastPattern last = new LastPattern();

  public boolean accepts(String pattern) {
    return last.of(pattern, "") != null;
  }

  /**
   * The parts, without empty ones at the end; none if the pattern is not valid. {@code checkTime}
   * is run now and then, and throws if the query must stop.
   */
  public List<String> split(String text, String pattern, Runnable checkTime) {
    XpathRegex regex = last.of(pattern, "");
    List<String> parts = regex == null ? null : regex.split(text, checkTime);
    return parts == null ? List.of() : parts;
  }
}
