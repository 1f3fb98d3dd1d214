package io.quadsieve.core.tdb;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.rows.FileRows;
import io.quadsieve.core.rows.Order;
import java.nio.ByteBuffer;

/** One quad index of a TDB2 database. */
final class MappedRows extends FileRows {
  static final int RECORD_BYTES = Order.WIDTH * Long.BYTES;

  private final Leaves leaves;

  MappedRows(MappedFile file) {
    leaves = new Leaves(file, RECORD_BYTES);
  }

  @Override
  public int size() {
    return leaves.size;
  }

  @Override
  public long get(int row, int column) {
    return leaves.file.getLong(leaves.address(row, RECORD_BYTES) + (long) column * Long.BYTES);
  }

  /** Reads three rows at a step, and without branches, so that their cache misses overlap. */
  @Override
  public int lowerBound(int start, int end, long[] key, int from, int to) {
    int low = start;
    int length = end - start;
    while (length >= 4) {
      int quarter = length >>> 2;
      int below =
          isBelow(low + quarter - 1, key, from, to)
              + isBelow(low + 2 * quarter - 1, key, from, to)
              + isBelow(low + 3 * quarter - 1, key, from, to);
      low += below * quarter;
      length = below == 3 ? length - 3 * quarter : quarter - 1;
    }
    int below = 0;
    for (int row = low; row < low + length; row++) {
      below += isBelow(row, key, from, to);
    }
    return low + below;
  }

  /** 1 or 0. No id is negative, so the borrow of a long subtraction says it. */
  private int isBelow(int row, long[] key, int from, int to) {
    long address = leaves.address(row, RECORD_BYTES);
    ByteBuffer segment = leaves.file.segment(address);
    int offset = MappedFile.offset(address);
    long borrow = 0;
    for (int column = to - 1; column >= from; column--) {
      borrow = (segment.getLong(offset + column * Long.BYTES) - key[column] - borrow) >>> 63;
    }
    return (int) borrow;
  }

  @Override
  public int compare(int row, long[] key, int from, int to) {
    long address = leaves.address(row, RECORD_BYTES);
    ByteBuffer segment = leaves.file.segment(address);
    int offset = MappedFile.offset(address);
    for (int column = from; column < to; column++) {
      long id = segment.getLong(offset + column * Long.BYTES);
      if (id != key[column]) {
        return id < key[column] ? -1 : 1;
      }
    }
    return 0;
  }

  @Override
  protected MappedFile file() {
    return leaves.file;
  }

  @Override
  protected long address(int row) {
    return leaves.address(row, RECORD_BYTES);
  }

  @Override
  protected int rowBytes() {
    return RECORD_BYTES;
  }
}
