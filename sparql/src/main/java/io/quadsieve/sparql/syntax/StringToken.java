package io.quadsieve.sparql.syntax;

/** Finds the end of a string in SPARQL text that is not parsed yet. */
public final class StringToken {
  private StringToken() {}

  /** The place after the string whose quote is at the start; past the text if it is not closed. */
  public static int end(String text, int start) {
    String quote = String.valueOf(text.charAt(start));
    String mark = text.startsWith(quote.repeat(3), start) ? quote.repeat(3) : quote;
    int at = start + mark.length();
    while (at < text.length() && !text.startsWith(mark, at)) {
      at += text.charAt(at) == '\\' ? 2 : 1;
    }
    return at + mark.length();
  }
}
