package io.quadsieve.cli.client;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.nio.CharBuffer;

/** Standard output for data: exact in a pipe, harmless on a terminal, and never silently cut. */
final class Printer {
  private static final int STEP = 1 << 16;
  private static final int FEWEST_COLUMNS = 20;
  private static final int USUAL_COLUMNS = 80;

  private final PrintWriter out;
  // The launcher sets the property; System.console() is null whenever input is redirected.
  private final boolean terminal = Boolean.getBoolean("quadsieve.terminal");
  private int unchecked;

  Printer(PrintWriter out) {
    this.out = out;
  }

  boolean isTerminal() {
    return terminal;
  }

  /** The terminal's width, which the launcher finds out. */
  int columns() {
    int columns = Integer.getInteger("quadsieve.columns", 0);
    return columns > 0 ? Math.max(columns, FEWEST_COLUMNS) : USUAL_COLUMNS;
  }

  void print(CharSequence text) {
    out.append(terminal ? TerminalText.block(text) : text);
    unchecked += text.length();
    if (unchecked >= STEP) {
      flush();
    }
  }

  void copy(Reader text) throws IOException {
    char[] buffer = new char[STEP];
    for (int count = text.read(buffer); count >= 0; count = text.read(buffer)) {
      print(CharBuffer.wrap(buffer, 0, count));
    }
  }

  void flush() {
    unchecked = 0;
    if (out.checkError()) {
      throw new QuadsieveException(Fault.CANCELLED, "standard output is closed or full");
    }
  }
}
