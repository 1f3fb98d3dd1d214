package io.quadsieve.core.rows;

import java.util.List;

/**
 * Walks a stack of net changes in one order, and gives each row that they do not cancel. For one
 * thread.
 */
public final class MergedRows {
  private static final class Source {
    final Rows rows;
    final int sign;
    final long[] head = new long[Order.WIDTH];
    int next;

    Source(Rows rows, int sign) {
      this.rows = rows;
      this.sign = sign;
    }

    boolean advance() {
      if (next == rows.size()) {
        return false;
      }
      rows.read(next++, head);
      return true;
    }
  }

  /** The first {@code open} are not at their end, and are sorted by their heads. */
  private final Source[] sources;

  private int open;

  public MergedRows(QuadTable base, List<? extends NetChange> changes, Order order) {
    sources = new Source[1 + 2 * changes.size()];
    enter(new Source(base.rows(order), 1));
    for (NetChange change : changes) {
      enter(new Source(change.added().rows(order), 1));
      enter(new Source(change.removed().rows(order), -1));
    }
  }

  /**
   * Reads the next row, in the order's columns. Returns 1 if it is added, -1 if it is removed from
   * what lies below the stack, and 0 after the last.
   */
  public int next(long[] row) {
    int sign = 0;
    while (sign == 0 && open > 0) {
      System.arraycopy(sources[0].head, 0, row, 0, Order.WIDTH);
      do {
        sign += sources[0].sign;
        if (sources[0].advance()) {
          sinkFirst();
        } else {
          System.arraycopy(sources, 1, sources, 0, --open);
        }
      } while (open > 0 && compare(sources[0].head, row) == 0);
    }
    return sign;
  }

  private void enter(Source source) {
    if (source.advance()) {
      System.arraycopy(sources, 0, sources, 1, open++);
      sources[0] = source;
      sinkFirst();
    }
  }

  private void sinkFirst() {
    for (int at = 1; at < open && compare(sources[at - 1].head, sources[at].head) > 0; at++) {
      Source larger = sources[at - 1];
      sources[at - 1] = sources[at];
      sources[at] = larger;
    }
  }

  private static int compare(long[] left, long[] right) {
    for (int column = 0; column < Order.WIDTH; column++) {
      if (left[column] != right[column]) {
        return left[column] < right[column] ? -1 : 1;
      }
    }
    return 0;
  }
}
