package io.quadsieve.sparql.syntax;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What is wrong with the text of a query or an update, and where. It travels as one line of text,
 * from which a client gets it back.
 *
 * @param line from 1, or 0 for a mistake that has no one place
 * @param column from 1, in UTF-16 code units
 */
public record Mistake(int line, int column, String reason) {
  private static final Pattern PLACED =
      Pattern.compile("(?is)(?:The query is not valid: )?line (\\d{1,9}), column (\\d{1,9}): (.*)");

  /** Reads what {@link #toString} wrote, or Jena in the same form. */
  public static Mistake in(String message) {
    Matcher placed = PLACED.matcher(message);
    return placed.matches()
        ? new Mistake(
            Integer.parseInt(placed.group(1)), Integer.parseInt(placed.group(2)), placed.group(3))
        : new Mistake(0, 0, message);
  }

  @Override
  public String toString() {
    return line == 0 ? reason : "line " + line + ", column " + column + ": " + reason;
  }
}
