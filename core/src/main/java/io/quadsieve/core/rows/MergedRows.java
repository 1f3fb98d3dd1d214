package io.quadsieve.core.rows;

/** Walks a table with a difference applied, in one order. For one thread. */
public final class MergedRows {
  private final Rows stored;
  private final Rows added;
  private final Rows removed;
  private int nextStored;
  private int nextAdded;
  private int nextRemoved;

  public MergedRows(QuadTable table, Difference difference, Order order) {
    stored = table.rows(order);
    added = difference.added().rows(order);
    removed = difference.removed().rows(order);
  }

  public boolean hasNext() {
    // Every removed row is a stored one.
    return stored.size() - nextStored > removed.size() - nextRemoved || nextAdded < added.size();
  }

  /** Reads the next row, in the order's columns; returns false after the last. */
  public boolean next(long[] row) {
    for (; nextStored < stored.size(); nextStored++) {
      stored.read(nextStored, row);
      if (nextAdded < added.size() && added.compare(nextAdded, row, 0, Order.WIDTH) < 0) {
        break;
      }
      if (nextRemoved == removed.size() || removed.compare(nextRemoved, row, 0, Order.WIDTH) != 0) {
        nextStored++;
        return true;
      }
      nextRemoved++;
    }
    if (nextAdded == added.size()) {
      return false;
    }
    added.read(nextAdded++, row);
    return true;
  }
}
