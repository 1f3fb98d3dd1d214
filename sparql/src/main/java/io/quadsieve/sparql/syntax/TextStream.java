package io.quadsieve.sparql.syntax;

import java.io.IOException;
import java.io.Reader;
import java.util.regex.Pattern;
import org.apache.jena.sparql.lang.arq.javacc.SimpleCharStream;

/**
 * Gives the tokenizer a text in place. Jena's own stream keeps ten bytes for each character of a
 * token, which is 160 MiB for the longest literal in an update. Lines and columns are as there.
 */
final class TextStream extends SimpleCharStream {

  private static final Pattern SHORT_ESCAPE = Pattern.compile("\\\\u\\p{XDigit}{4}");

  private final String text;
  private int tokenStart = -1;
  private int lastRead = -1;

  /** The index that the inherited line and column describe. */
  private int located = -1;

  TextStream(String text) {
    super(Reader.nullReader(), 1, 1, 1);
    this.text = text;
  }

  @Override
  public char BeginToken() throws IOException {
    tokenStart = Math.min(lastRead + 1, text.length() - 1);
    return readChar();
  }

  @Override
  public char readChar() throws IOException {
    if (lastRead + 1 == text.length()) {
      throw new EndOfText();
    }
    return ParserTerms.forTokenizer(text.charAt(++lastRead));
  }

  /** Whether the last character read is the backslash that starts a code point of four digits. */
  boolean isAtShortEscape() {
    int first = lastRead;
    if (text.charAt(lastRead) != '\\'
        || !SHORT_ESCAPE.matcher(text).region(lastRead, text.length()).lookingAt()) {
      return false;
    }
    while (first > 0 && text.charAt(first - 1) == '\\') {
      first--;
    }
    return (lastRead - first) % 2 == 0;
  }

  @Override
  public void backup(int amount) {
    lastRead -= amount;
  }

  @Override
  public String GetImage() {
    return text.substring(tokenStart, lastRead + 1);
  }

  @Override
  public int getBeginLine() {
    locate(tokenStart);
    return line;
  }

  @Override
  public int getBeginColumn() {
    locate(tokenStart);
    return column;
  }

  @Override
  public int getEndLine() {
    locate(lastRead);
    return line;
  }

  @Override
  public int getEndColumn() {
    locate(lastRead);
    return column;
  }

  /** The tokenizer asks in the order of the text, except when it reports an error. */
  private void locate(int index) {
    if (index < located) {
      located = -1;
      line = 1;
      column = 0;
    }
    while (located < index) {
      char before = located < 0 ? ' ' : text.charAt(located);
      located++;
      if (before == '\n' || (before == '\r' && text.charAt(located) != '\n')) {
        line++;
        column = 0;
      }
      column++;
    }
  }
}
