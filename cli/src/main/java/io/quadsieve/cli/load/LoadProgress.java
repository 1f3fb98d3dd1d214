package io.quadsieve.cli.load;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;

/** A progress bar on a terminal, and a line every few seconds elsewhere. For one thread. */
final class LoadProgress {
  private static final int BAR_WIDTH = 24;

  private final PrintWriter err;
  private final boolean terminal;
  private final long interval;
  private final long started = System.nanoTime();
  private long lastShown = started;
  private int shownWidth;
  private long expectedBytes;
  private boolean sizeKnown = true;
  private long bytes;
  private long statements;

  LoadProgress(PrintWriter err, boolean terminal) {
    this.err = err;
    this.terminal = terminal;
    interval = Duration.ofMillis(terminal ? 200 : 5_000).toNanos();
  }

  void expect(long size) {
    expectedBytes += size;
  }

  void expectUnknown() {
    sizeKnown = false;
  }

  /** Counts a statement, and returns how many have been read. */
  long statement() {
    return ++statements;
  }

  void read(int count) {
    bytes += Math.max(0, count);
    if (isDue()) {
      String rate = String.format(Locale.ROOT, ", %,.0f/s", statements / seconds());
      show(
          "Reading  "
              + (sizeKnown ? bar(bytes, expectedBytes) : "")
              + LoadReport.count(statements, "statement")
              + rate);
    }
  }

  void indexing(long left, long most) {
    if (isDue()) {
      show("Indexing " + bar(most - left, most) + LoadReport.count(left, "record") + " to go");
    }
  }

  double seconds() {
    return (System.nanoTime() - started) / 1e9;
  }

  /** Makes room for other output. */
  void clear() {
    if (shownWidth > 0) {
      err.print("\r" + " ".repeat(shownWidth) + "\r");
      err.flush();
      shownWidth = 0;
    }
  }

  private boolean isDue() {
    return System.nanoTime() - lastShown >= interval;
  }

  private String bar(long done, long all) {
    double share = Math.min(1, done / Math.max(1.0, (double) all));
    int filled = (int) (share * BAR_WIDTH);
    String picture = "[" + "#".repeat(filled) + " ".repeat(BAR_WIDTH - filled) + "] ";
    return (terminal ? picture : "") + (int) (100 * share) + "%, ";
  }

  private void show(String text) {
    lastShown = System.nanoTime();
    if (terminal) {
      err.print("\r" + text + " ".repeat(Math.max(0, shownWidth - text.length())));
      err.flush();
      shownWidth = text.length();
    } else {
      err.println(text);
    }
  }
}
