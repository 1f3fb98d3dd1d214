package io.quadsieve.sparql.standing;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayList;
import java.util.List;

/** Rows in an order, each with a count. One thread fills it, and then any may read it. */
public final class RowList {
  private final List<Row> rows = new ArrayList<>();
  private final LongArrayList counts = new LongArrayList();
  private final long limit;
  private long bytes;

  /** Throws {@link Fault#LIMIT} when it grows past so many bytes. */
  public RowList(long limit) {
    this.limit = limit;
  }

  public void append(Row row, long count) {
    int last = rows.size() - 1;
    if (last >= 0 && rows.get(last).equals(row)) {
      counts.set(last, counts.getLong(last) + count);
      return;
    }
    bytes += row.footprint();
    if (bytes > limit) {
      throw RowCounts.tooLarge(limit);
    }
    rows.add(row);
    counts.add(count);
  }

  public int size() {
    return rows.size();
  }

  public Row row(int index) {
    return rows.get(index);
  }

  public long count(int index) {
    return counts.getLong(index);
  }

  public long bytes() {
    return bytes;
  }

  /** Returns the rows that this list has more often than the other, and less often. */
  public RowCounts minus(RowList other) {
    RowCounts difference = new RowCounts();
    int shared = 0;
    // Most rows of a query that runs again come in the same order.
    while (shared < Math.min(size(), other.size())
        && row(shared).equals(other.row(shared))
        && count(shared) == other.count(shared)) {
      shared++;
    }
    for (int at = shared; at < size(); at++) {
      difference.add(row(at), count(at));
    }
    for (int at = shared; at < other.size(); at++) {
      difference.add(other.row(at), -other.count(at));
    }
    return difference;
  }
}
