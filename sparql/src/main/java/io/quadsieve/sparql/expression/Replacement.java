package io.quadsieve.sparql.expression;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import org.jspecify.annotations.Nullable;

/** The third argument of {@code REPLACE}: text, and references to groups of the match. */
record Replacement(List<Piece> pieces) {
  /** Text, followed by the group of that name, or else of that number if it is not negative. */
  record Piece(String text, int group, @Nullable String name) {}

  /** Null if it is not valid. {@code groups} has Java's number for each of XPath's, from 0. */
  static @Nullable Replacement parse(String template, boolean quoted, List<Integer> groups) {
    List<Piece> pieces = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    int at = 0;
    while (at < template.length()) {
      char next = template.charAt(at++);
      if (quoted || (next != '\\' && next != '$')) {
        text.append(next);
        continue;
      }
      if (at == template.length()) {
        return null;
      }
      char following = template.charAt(at++);
      if (next == '\\') {
        // Java lets any character be escaped. But whoever writes \n or \1 does not mean n or 1.
        if (Character.isLetterOrDigit(following)) {
          return null;
        }
        text.append(following);
        continue;
      }
      if (following == '{' && template.indexOf('}', at) >= 0) {
        int end = template.indexOf('}', at);
        pieces.add(new Piece(text.toString(), -1, template.substring(at, end)));
        at = end + 1;
      } else if (isDigit(following)) {
        // Further digits belong to the number only while it names a group, or is below ten.
        int number = following - '0';
        while (at < template.length()
            && isDigit(template.charAt(at))
            && 10 * number + template.charAt(at) - '0' < Math.max(10, groups.size())) {
          number = 10 * number + template.charAt(at++) - '0';
        }
        pieces.add(
            new Piece(text.toString(), number < groups.size() ? groups.get(number) : -1, null));
      } else {
        return null;
      }
      text.setLength(0);
    }
    pieces.add(new Piece(text.toString(), -1, null));
    return new Replacement(pieces);
  }

  /** False if it names a group that the pattern lacks. */
  boolean appendTo(StringBuilder result, Matcher match, Bindings row) {
    for (Piece piece : pieces) {
      String group = piece.group() < 0 ? null : match.group(piece.group());
      if (piece.name() != null) {
        try {
          group = match.group(piece.name());
        } catch (IllegalArgumentException e) {
          return false;
        }
      }
      result.append(piece.text()).append(group == null ? "" : group);
      row.checkSize(result.length());
    }
    return true;
  }

  private static boolean isDigit(char character) {
    return character >= '0' && character <= '9';
  }
}
