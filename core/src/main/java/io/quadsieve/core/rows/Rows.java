package io.quadsieve.core.rows;

/** Sorted, distinct rows of four ids. Immutable. A range runs from its start up to its end. */
public abstract class Rows {
  public abstract int size();

  public abstract long get(int row, int column);

  /** Compares columns {@code from} up to {@code to} of a row with the same columns of a key. */
  public int compare(int row, long[] key, int from, int to) {
    for (int column = from; column < to; column++) {
      long id = get(row, column);
      if (id != key[column]) {
        return id < key[column] ? -1 : 1;
      }
    }
    return 0;
  }

  /** Returns the first row of the range that is not below the key, or the range's end. */
  public int lowerBound(int start, int end, long[] key, int from, int to) {
    int low = start;
    int high = end;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (compare(middle, key, from, to) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** The same for a range that is sorted by one column, and an id in that column. */
  public int firstAtLeast(int start, int end, int column, long id) {
    int low = start;
    int high = end;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (get(middle, column) < id) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /**
   * The rows of a range that equal the key: their start in the lower half, and their end above it.
   */
  public long equalRange(int start, int end, long[] key, int from, int to) {
    int first = lowerBound(start, end, key, from, to);
    return range(first, upperBound(first, end, key, from, to));
  }

  protected static long range(int start, int end) {
    return (long) end << Integer.SIZE | start;
  }

  /** Returns the first row above the key. It gallops, because most matches are few. */
  public final int upperBound(int start, int end, long[] key, int from, int to) {
    int low = start;
    int high = start;
    for (long step = 1; high < end && compare(high, key, from, to) <= 0; step *= 4) {
      low = high + 1;
      high = (int) Math.min(end, high + step);
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (compare(middle, key, from, to) <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /**
   * Throws unless the range is truly all the rows whose first columns equal the key's. Rows on the
   * heap need no such proof.
   */
  public void verifyMatches(int start, int end, long[] key, int columns) {}

  public final void read(int row, long[] into) {
    for (int column = 0; column < Order.WIDTH; column++) {
      into[column] = get(row, column);
    }
  }

  /** Copies so many rows to the start of an array, one after another. */
  public void read(int first, int count, long[] into) {
    for (int row = 0; row < count; row++) {
      for (int column = 0; column < Order.WIDTH; column++) {
        into[row * Order.WIDTH + column] = get(first + row, column);
      }
    }
  }

  /** Copies one column of so many rows to the start of an array. Every id fits an int. */
  public void readColumn(int first, int count, int column, int[] into) {
    for (int row = 0; row < count; row++) {
      into[row] = (int) get(first + row, column);
    }
  }
}
