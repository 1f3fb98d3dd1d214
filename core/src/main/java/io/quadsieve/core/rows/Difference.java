package io.quadsieve.core.rows;

import java.util.Arrays;

/**
 * A net change: quads that were absent and are added, and quads that were present and are removed.
 */
public record Difference(MemoryTable added, MemoryTable removed) implements NetChange {
  public static final Difference NONE = new Difference(MemoryTable.EMPTY, MemoryTable.EMPTY);

  /** Returns the net change of this one and then the next. */
  public Difference then(Difference next) {
    return new Difference(
        union(without(added, next.removed), without(next.added, removed)),
        union(without(removed, next.added), without(next.removed, added)));
  }

  private static MemoryTable without(MemoryTable table, MemoryTable unwanted) {
    if (table.size() == 0 || unwanted.size() == 0) {
      return table;
    }
    long[] rows = table.quads();
    long[] others = unwanted.quads();
    long[] kept = new long[rows.length];
    int length = 0;
    int other = 0;
    for (int at = 0; at < rows.length; at += Order.WIDTH) {
      while (other < others.length && compare(others, other, rows, at) < 0) {
        other += Order.WIDTH;
      }
      if (other == others.length || compare(others, other, rows, at) != 0) {
        System.arraycopy(rows, at, kept, length, Order.WIDTH);
        length += Order.WIDTH;
      }
    }
    return length == rows.length ? table : new MemoryTable(Arrays.copyOf(kept, length));
  }

  private static MemoryTable union(MemoryTable first, MemoryTable second) {
    if (first.size() == 0 || second.size() == 0) {
      return first.size() == 0 ? second : first;
    }
    long[] left = first.quads();
    long[] right = second.quads();
    long[] merged = new long[left.length + right.length];
    int leftAt = 0;
    for (int rightAt = 0; rightAt < right.length; rightAt += Order.WIDTH) {
      int start = leftAt;
      while (leftAt < left.length && compare(left, leftAt, right, rightAt) < 0) {
        leftAt += Order.WIDTH;
      }
      System.arraycopy(left, start, merged, start + rightAt, leftAt - start);
      System.arraycopy(right, rightAt, merged, leftAt + rightAt, Order.WIDTH);
    }
    System.arraycopy(left, leftAt, merged, leftAt + right.length, left.length - leftAt);
    return new MemoryTable(merged);
  }

  private static int compare(long[] left, int leftAt, long[] right, int rightAt) {
    for (int column = 0; column < Order.WIDTH; column++) {
      if (left[leftAt + column] != right[rightAt + column]) {
        return left[leftAt + column] < right[rightAt + column] ? -1 : 1;
      }
    }
    return 0;
  }
}
