package io.quadsieve.sparql.syntax;

import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;

/**
 * Tells Jena's tokenizers that a text has ended. Every request throws it, so it has no stack trace,
 * which would cost a short query more than its reading does.
 */
final class EndOfText extends EOFException {
  private static final long serialVersionUID = 1L;

  /** A reader that throws at its end, before the tokenizer can make an exception of its own. */
  static Reader after(String text) {
    return new StringReader(text) {
      @Override
      public int read(char[] into, int offset, int length) throws IOException {
        int count = super.read(into, offset, length);
        if (count < 0) {
          throw new EndOfText();
        }
        return count;
      }
    };
  }

  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
