package io.quadsieve.core.rows;

import io.quadsieve.core.file.MappedFile;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Quads in a part of a file: all rows in each order, one order after another. An id takes four
 * bytes unless some id needs eight.
 */
public final class PlainTable implements QuadTable {
  private final Rows[] orders = new Rows[Order.ALL.size()];

  public PlainTable(MappedFile file, long address, int size, int idBytes) {
    for (Order order : Order.ALL) {
      orders[order.ordinal()] =
          new PlainRows(file, address + order.ordinal() * orderBytes(size, idBytes), size, idBytes);
    }
  }

  public static int idBytes(long idLimit) {
    return idLimit <= Integer.MAX_VALUE ? Integer.BYTES : Long.BYTES;
  }

  public static long bytes(long size, int idBytes) {
    return Order.ALL.size() * orderBytes(size, idBytes);
  }

  /** Writes the rows that the changes add (sign 1) or remove (-1), and returns their number. */
  public static int write(
      ByteBuffer out, List<? extends NetChange> changes, int sign, int idBytes) {
    if (sign < 0 && changes.stream().allMatch(change -> change.removed().size() == 0)) {
      return 0;
    }
    int start = out.position();
    long[] row = new long[Order.WIDTH];
    for (Order order : Order.ALL) {
      MergedRows rows = new MergedRows(MemoryTable.EMPTY, changes, order);
      for (int found = rows.next(row); found != 0; found = rows.next(row)) {
        for (int column = 0; found == sign && column < Order.WIDTH; column++) {
          if (idBytes == Integer.BYTES) {
            out.putInt((int) row[column]);
          } else {
            out.putLong(row[column]);
          }
        }
      }
    }
    return (int) ((out.position() - start) / bytes(1, idBytes));
  }

  @Override
  public int size() {
    return orders[0].size();
  }

  @Override
  public Rows rows(Order order) {
    return orders[order.ordinal()];
  }

  private static long orderBytes(long size, int idBytes) {
    return size * Order.WIDTH * idBytes;
  }

  private static final class PlainRows extends FileRows {
    private final MappedFile file;
    private final long start;
    private final int size;
    private final int idBytes;

    PlainRows(MappedFile file, long start, int size, int idBytes) {
      this.file = file;
      this.start = start;
      this.size = size;
      this.idBytes = idBytes;
    }

    @Override
    public int size() {
      return size;
    }

    @Override
    public long get(int row, int column) {
      long at = address(row) + (long) column * idBytes;
      return idBytes == Integer.BYTES ? file.getInt(at) : file.getLong(at);
    }

    @Override
    public int compare(int row, long[] key, int from, int to) {
      for (int column = from; column < to; column++) {
        long id = get(row, column);
        if (id != key[column]) {
          return id < key[column] ? -1 : 1;
        }
      }
      return 0;
    }

    @Override
    protected MappedFile file() {
      return file;
    }

    @Override
    protected long address(int row) {
      return start + (long) row * rowBytes();
    }

    @Override
    protected int rowBytes() {
      return Order.WIDTH * idBytes;
    }
  }
}
