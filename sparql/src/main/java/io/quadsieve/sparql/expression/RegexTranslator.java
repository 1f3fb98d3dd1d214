package io.quadsieve.sparql.expression;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * Rewrites a regular expression of XPath as one of Java. Where the two read the same text
 * differently, XPath's meaning is spelled out. What XPath does not allow is passed on, so that
 * Java's additions, such as look-ahead, keep their meaning.
 */
final class RegexTranslator {
  private static final String NAME_START =
      ":A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D"
          + "\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD"
          + "\\x{10000}-\\x{EFFFF}";
  private static final String NAME_PART = NAME_START + "\\-.0-9\\xB7\\u0300-\\u036F\\u203F\\u2040";
  private static final Pattern INLINE_FLAGS =
      Pattern.compile("\\?([a-zA-Z]*)(?:-([a-zA-Z]*))?[:)]");
  private static final Pattern BACK_REFERENCE = Pattern.compile("\\\\[1-9]");
  private static final Pattern CASED_CATEGORY = Pattern.compile("\\\\[pP]\\{L[ult]}");

  /** An open parenthesis: the flags to restore at its end, and its number if it captures. */
  private record Open(String flags, int number) {}

  private final String source;
  private final int javaFlags;
  private final boolean marksGroups;
  private final StringBuilder java = new StringBuilder();
  private final Deque<Open> open = new ArrayDeque<>();
  private final List<Integer> groups = new ArrayList<>(List.of(0));
  private final Map<Integer, Integer> marks = new HashMap<>();
  private int javaGroups;
  private String flags;
  private int at;

  RegexTranslator(String source, String flags) {
    this.source = source;
    this.flags = flags;
    javaFlags = Pattern.UNICODE_CASE | (has('i') ? Pattern.CASE_INSENSITIVE : 0);
    marksGroups = BACK_REFERENCE.matcher(source).find();
  }

  /** Throws PatternSyntaxException if neither XPath nor Java allows the pattern. */
  Pattern compile() {
    if (has('q')) {
      return Pattern.compile(source, javaFlags | Pattern.LITERAL);
    }
    while (at < source.length()) {
      char next = source.charAt(at++);
      switch (next) {
        case '\\' -> java.append(escapeOutsideClass());
        case '[' -> java.append(characterClass());
        case '(' -> openGroup();
        case ')' -> closeGroup();
        case '.' -> java.append(has('s') ? "(?s:.)" : "[^\\n\\r]");
        case '^' -> java.append(has('m') ? "(?:\\A|(?<=\\n)(?!\\z))" : "^");
        case '$' -> java.append(has('m') ? "(?:(?=\\n)|\\z(?<!\\n))" : "(?:\\z)");
        default -> java.append(has('x') && isSpace(next) ? "" : next);
      }
    }
    return Pattern.compile(java.toString(), javaFlags);
  }

  /** Java's number for each group of the source, starting with the whole match. */
  List<Integer> groups() {
    return groups;
  }

  private void openGroup() {
    Matcher inline = INLINE_FLAGS.matcher(source).region(at, source.length());
    if (inline.lookingAt()) {
      at = inline.end();
      if (inline.group().endsWith(":")) {
        open.push(new Open(flags, 0));
      }
      flags += inline.group(1);
      for (char off : Objects.requireNonNullElse(inline.group(2), "").toCharArray()) {
        flags = flags.replace(String.valueOf(off), "");
      }
      // Java's m would change the meaning of the ^ that is written for the start of the text.
      java.append('(').append(inline.group().replace("m", ""));
      return;
    }
    boolean named =
        source.startsWith("?<", at)
            && !source.startsWith("?<=", at)
            && !source.startsWith("?<!", at);
    java.append('(');
    if (source.startsWith("?", at) && !named) {
      open.push(new Open(flags, 0));
      return;
    }
    open.push(new Open(flags, groups.size()));
    groups.add(++javaGroups);
    java.append(named ? through('>') : "").append(marksGroups ? "(?:" : "");
  }

  /** An empty group at the end of each group tells a back-reference whether that one matched. */
  private void closeGroup() {
    Open group = open.poll();
    if (group == null) {
      throw invalid();
    }
    if (marksGroups && group.number() > 0) {
      java.append(")()");
      marks.put(group.number(), ++javaGroups);
    }
    flags = group.flags();
    java.append(')');
  }

  private String escapeOutsideClass() {
    while (has('x') && at < source.length() && isSpace(source.charAt(at))) {
      at++;
    }
    if (at < source.length() && source.charAt(at) >= '1' && source.charAt(at) <= '9') {
      return backReference();
    }
    String escape = escape();
    return isCasedCategory(escape) ? "(?-i:" + escape + ")" : escape;
  }

  /** A reference to a group that took no part in the match matches the empty string. */
  private String backReference() {
    int number = source.charAt(at++) - '0';
    while (at < source.length()
        && source.charAt(at) >= '0'
        && source.charAt(at) <= '9'
        && 10 * number + source.charAt(at) - '0' < groups.size()) {
      number = 10 * number + source.charAt(at++) - '0';
    }
    Integer mark = marks.get(number);
    if (mark == null) {
      throw invalid();
    }
    return "(?:\\" + groups.get(number) + "|(?!\\" + mark + "))";
  }

  /** What follows a backslash, in a form that is right both inside a class and outside. */
  private String escape() {
    char letter = take();
    return switch (letter) {
      case 'd' -> "\\p{Nd}";
      case 'D' -> "\\P{Nd}";
      case 's' -> "[\\x20\\t\\n\\r]";
      case 'S' -> "[^\\x20\\t\\n\\r]";
      case 'w' -> "[\\p{L}\\p{M}\\p{N}\\p{S}]";
      case 'W' -> "[^\\p{L}\\p{M}\\p{N}\\p{S}]";
      case 'i' -> "[" + NAME_START + "]";
      case 'I' -> "[^" + NAME_START + "]";
      case 'c' -> "[" + NAME_PART + "]";
      case 'C' -> "[^" + NAME_PART + "]";
      case 'p', 'P' -> "\\" + letter + (source.startsWith("{", at) ? property(through('}')) : "");
      case 'Q' -> quotation();
      default -> "\\" + letter;
    };
  }

  /** XSD writes a block as IsGreek, and Java as InGreek. */
  private String property(String braced) {
    String name = braced.substring(1, braced.length() - 1).replaceAll("[ \t\n\r]", "");
    if (!name.startsWith("Is")) {
      return "{" + name + "}";
    }
    try {
      String block = name.equals("IsPrivateUse") ? "PrivateUseArea" : name.substring(2);
      return "{In" + Character.UnicodeBlock.forName(block) + "}";
    } catch (IllegalArgumentException e) {
      return braced;
    }
  }

  private String quotation() {
    int end = source.indexOf("\\E", at);
    String quoted = source.substring(at, end < 0 ? source.length() : end);
    at = end < 0 ? source.length() : end + 2;
    return "\\Q" + quoted + "\\E";
  }

  /** Reads a class after its opening bracket, and gives something that matches one character. */
  private String characterClass() {
    boolean negated = source.startsWith("^", at);
    at += negated ? 1 : 0;
    StringBuilder members = new StringBuilder();
    // The flag i must not widen these, and Java cannot turn it off within a class.
    List<String> apart = new ArrayList<>();
    String subtracted = null;
    int first = at;
    for (char next = take(); next != ']' || at == first + 1; next = take()) {
      if (next == '-' && at > first + 1 && source.startsWith("[", at)) {
        at++;
        subtracted = characterClass();
        if (!source.startsWith("]", at)) {
          throw invalid();
        }
      } else if (next == '&' && source.startsWith("&[", at)) {
        // Java's intersection. Without the bracket, two ampersands are just that to XPath.
        members.append('&').append(take());
      } else if (next == '\\' || next == '[') {
        String member = next == '[' ? characterClass() : escape();
        if (isCasedCategory(member) || member.startsWith("(")) {
          apart.add("(?-i:" + member + ")");
        } else {
          members.append(member);
        }
      } else {
        members.append("&^] #".indexOf(next) >= 0 ? "\\" : "").append(next);
      }
    }
    String matcher = "[" + (negated ? "^" : "") + members + "]";
    if (!apart.isEmpty()) {
      if (!members.isEmpty()) {
        apart.add("[" + members + "]");
      }
      String any = String.join("|", apart);
      matcher = negated ? "(?:(?!" + any + ")(?s:.))" : "(?:" + any + ")";
    }
    if (subtracted == null) {
      return matcher;
    }
    return matcher.startsWith("[") && subtracted.startsWith("[")
        ? "[" + matcher + "&&[^" + subtracted + "]]"
        : "(?:(?!" + subtracted + ")" + matcher + ")";
  }

  private boolean isCasedCategory(String escape) {
    return has('i') && CASED_CATEGORY.matcher(escape).matches();
  }

  private String through(char last) {
    int end = source.indexOf(last, at);
    if (end < 0) {
      throw invalid();
    }
    String text = source.substring(at, end + 1);
    at = end + 1;
    return text;
  }

  private char take() {
    if (at == source.length()) {
      throw invalid();
    }
    return source.charAt(at++);
  }

  private boolean has(char flag) {
    return flags.indexOf(flag) >= 0;
  }

  private static boolean isSpace(char character) {
    return " \t\n\r".indexOf(character) >= 0;
  }

  private PatternSyntaxException invalid() {
    return new PatternSyntaxException("Not a regular expression", source, at);
  }
}
