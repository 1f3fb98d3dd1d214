package io.quadsieve.core.tdb;

import io.quadsieve.core.rows.Rows;
import java.util.Arrays;

/**
 * For evenly spaced ids, the first row of an index that starts with that id or a higher one. A seek
 * then reads a few neighbouring rows, where a search of the whole index would miss the processor's
 * cache at most of its steps. Immutable.
 */
final class RowDirectory {
  /** The rows for each entry, on average. */
  static final int SPACING = 16;

  private final int[] firstRows;
  private final int shift;

  RowDirectory(Rows rows) {
    long highest = Math.max(1, rows.get(rows.size() - 1, 0));
    shift = Long.SIZE - Long.numberOfLeadingZeros(highest / (rows.size() / SPACING + 1));
    firstRows = new int[(int) (highest >>> shift) + 2];
    int entry = 0;
    for (int row = 0; row < rows.size(); row++) {
      for (int last = entry(rows.get(row, 0)); entry <= last; entry++) {
        firstRows[entry] = row;
      }
    }
    Arrays.fill(firstRows, entry, firstRows.length, rows.size());
  }

  /** All earlier rows start with a lower id. */
  int start(long id) {
    return firstRows[entry(id)];
  }

  /** All rows from this one on start with a higher id. */
  int end(long id) {
    return firstRows[entry(id) + 1];
  }

  private int entry(long id) {
    return (int) Math.min(firstRows.length - 2, id >>> shift);
  }
}
