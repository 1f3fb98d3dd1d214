package io.quadsieve.sparql.syntax;

/**
 * Sizes the buffer of Jena's tokenizer for standard queries. That grows by a fixed step, which
 * would take quadratic time on a long token. A wrong guess here costs only time.
 */
final class TokenBuffer {
  private static final int USUAL = 4096;
  private static final boolean[] ENDS_COMMENT = tableOf("\r\n");
  private static final boolean[] ENDS_IRI = tableOf("<> \t\r\n");
  private static final boolean[] ENDS_OTHER = tableOf("<\"'#,;{}() \t\r\n");

  private TokenBuffer() {}

  static int sizeFor(String text) {
    int longest = 0;
    for (int start = 0, end; text.length() > USUAL && start < text.length(); start = end) {
      end = endOfToken(text, start);
      longest = Math.max(longest, end - start);
    }
    return USUAL + longest;
  }

  private static int endOfToken(String text, int start) {
    char first = text.charAt(start);
    if (first == '"' || first == '\'') {
      return Math.min(text.length(), StringToken.end(text, start));
    }
    boolean[] ends = first == '#' ? ENDS_COMMENT : first == '<' ? ENDS_IRI : ENDS_OTHER;
    int at = start + 1;
    while (at < text.length() && (text.charAt(at) >= ends.length || !ends[text.charAt(at)])) {
      at++;
    }
    return at;
  }

  private static boolean[] tableOf(String asciiCharacters) {
    boolean[] table = new boolean[128];
    asciiCharacters.chars().forEach(character -> table[character] = true);
    return table;
  }
}
