package io.quadsieve.core.packed;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.rows.FileRows;
import io.quadsieve.core.rows.Order;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * One order of a {@link PackedTable}, in blocks of 128 rows. Each column of a block is a code of a
 * few bits for each row. A code is the id's distance from the block's least id, or its place in a
 * list of the block's few ids. That list lies backwards before the codes (int).
 *
 * <pre>
 * the codes of all blocks
 * a header for each column of each block (long):
 *     bits 0-30 the least id, 31 whether there is a list, 32-36 the bits of a code,
 *     37-63 the distance of the codes from the start, in units of {@link #unitBits}
 * if the order ends with the graph, a bit for each row that repeats the triple before it (long)
 * </pre>
 */
public final class PackedRows extends FileRows {
  static final int BLOCK_BITS = 7;
  static final int BLOCK = 1 << BLOCK_BITS;
  static final int MOST_LISTED = 32;
  static final int WIDTH_SHIFT = 32;
  static final int DISTANCE_SHIFT = 37;
  static final long LISTED = 1L << 31;

  private static final int HEADERS_BYTES = Order.WIDTH * Long.BYTES;

  private final MappedFile file;
  private final int size;
  private final int unitBits;
  private final long start;
  private final long headers;
  private final long copies;
  private final long end;

  PackedRows(MappedFile file, Order order, int size, long start, long headers) {
    this.file = file;
    this.size = size;
    this.start = start;
    this.headers = headers;
    unitBits = unitBits(size);
    copies = headers + (long) blocks(size) * HEADERS_BYTES;
    end = copies + (order.endsWithGraph() ? (long) blocks(size) * BLOCK / Byte.SIZE : 0);
  }

  static int blocks(int rows) {
    return (int) ((rows + BLOCK - 1L) >>> BLOCK_BITS);
  }

  /** Codes start at multiples of 16 bytes, or of more if a header could not reach them all. */
  static int unitBits(int rows) {
    return Math.max(4, Integer.SIZE - Integer.numberOfLeadingZeros(rows) - 22);
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public long get(int row, int column) {
    return id(header(row >>> BLOCK_BITS, column), row & (BLOCK - 1));
  }

  /** Narrows the range one column at a time, so that each step reads one id. */
  @Override
  public long equalRange(int first, int last, long[] key, int from, int to) {
    int low = first;
    int high = last;
    for (int column = from; column < to; column++) {
      low = firstAtLeast(low, high, column, key[column]);
      if (low == high || get(low, column) != key[column]) {
        return range(low, low);
      }
      high =
          low + 1 == high || get(low + 1, column) != key[column]
              ? low + 1
              : firstAtLeast(low + 2, high, column, key[column] + 1);
    }
    return range(low, high);
  }

  @Override
  public int lowerBound(int first, int last, long[] key, int from, int to) {
    return (int) equalRange(first, last, key, from, to);
  }

  /** Searches the headers for the block, and then that block's codes. */
  @Override
  public int firstAtLeast(int first, int last, int column, long id) {
    if (first >= last) {
      return first;
    }
    // The blocks between these two lie wholly in the range, so their least id is their first.
    int block = first >>> BLOCK_BITS;
    int lastBlock = (last - 1) >>> BLOCK_BITS;
    if (block + 1 < lastBlock && least(header(block + 1, column)) < id) {
      block++;
      for (int count = lastBlock - block; count > 1; count -= count >>> 1) {
        int half = count >>> 1;
        block += half & (int) ((least(header(block + half, column)) - id) >> 63);
      }
    }
    if (block + 1 == lastBlock && get(lastBlock << BLOCK_BITS, column) < id) {
      block++;
    }
    int blockStart = block << BLOCK_BITS;
    long header = header(block, column);
    int place = Math.max(0, first - blockStart);
    int count = Math.min(BLOCK, last - blockStart) - place;
    if (width(header) == 0) {
      return blockStart + place + (least(header) < id ? count : 0);
    }
    return blockStart + searchBlock(header, place, count, id);
  }

  /** The first of so many places from one on whose id is not below this one, or the place after. */
  private int searchBlock(long header, int first, int places, long id) {
    int width = width(header);
    long codes = codes(header);
    ByteBuffer bytes = file.segment(codes);
    int offset = MappedFile.offset(codes);
    int mask = ~(-1 << width);
    boolean lists = (header & LISTED) != 0;
    long wanted = lists ? id : id - least(header);
    int place = first;
    for (int count = places; count > 0; count >>>= 1) {
      int half = count >>> 1;
      int bit = (place + half) * width;
      int code = (int) (bytes.getLong(offset + (bit >>> 3)) >>> (bit & 7)) & mask;
      // Without a branch, which could not be predicted.
      place += (count - half) & (int) (((lists ? listed(codes, code) : code) - wanted) >> 63);
    }
    return place;
  }

  @Override
  public void read(int first, int count, long[] into) {
    for (int done = 0, length; done < count; done += length) {
      int place = (first + done) & (BLOCK - 1);
      length = Math.min(count - done, BLOCK - place);
      for (int column = 0; column < Order.WIDTH; column++) {
        int at = done * Order.WIDTH + column;
        spread(header((first + done) >>> BLOCK_BITS, column), place, into, at, length);
      }
    }
  }

  @Override
  public void readColumn(int first, int count, int column, int[] into) {
    if (count > BLOCK) {
      // The sum is stored only so that the compiler keeps the reads.
      into[0] = fetch(first >>> BLOCK_BITS, (first + count - 1) >>> BLOCK_BITS, column);
    }
    for (int done = 0, length; done < count; done += length) {
      int place = (first + done) & (BLOCK - 1);
      length = Math.min(count - done, BLOCK - place);
      unpack(header((first + done) >>> BLOCK_BITS, column), place, into, done, done + length);
    }
  }

  /** How many rows of a range repeat the triple before them. The order must end with the graph. */
  public int countCopies(int first, int last) {
    int count = 0;
    for (int row = first; row < last; row = (row | (Long.SIZE - 1)) + 1) {
      count += Long.bitCount(copyBits(row, last));
    }
    return count;
  }

  /** Takes those rows out of a column that was read from {@code first} on. Returns what is left. */
  public int dropCopies(int first, int count, int[] ids) {
    int kept = 0;
    int from = 0;
    for (int row = first; row < first + count; row = (row | (Long.SIZE - 1)) + 1) {
      for (long bits = copyBits(row, first + count); bits != 0; bits &= bits - 1) {
        int copy = row - first + Long.numberOfTrailingZeros(bits);
        System.arraycopy(ids, from, ids, kept, copy - from);
        kept += copy - from;
        from = copy + 1;
      }
    }
    if (from > 0) {
      System.arraycopy(ids, from, ids, kept, count - from);
    }
    return kept + count - from;
  }

  /** Throws if any of its bytes is damaged. */
  void verify() {
    file.verify(start, end);
  }

  @Override
  protected MappedFile file() {
    return file;
  }

  @Override
  protected void verifyRows(int first, int last) {
    long firstHeader = headers + (long) (first >>> BLOCK_BITS) * HEADERS_BYTES;
    long lastHeader = headers + ((last >>> BLOCK_BITS) + 1L) * HEADERS_BYTES - Long.BYTES;
    file.verify(firstHeader, lastHeader + Long.BYTES);
    long header = file.getLong(lastHeader);
    file.verify(
        Math.max(start, codes(file.getLong(firstHeader)) - MOST_LISTED * Integer.BYTES),
        Math.min(headers, codes(header) + BLOCK * width(header) / Byte.SIZE));
  }

  /** The bits from a row to the end of its word or of the range, the row's own lowest. */
  private long copyBits(int row, int last) {
    long bits = file.getLong(copies + (long) (row >>> 6) * Long.BYTES) >>> row;
    return last - row < Long.SIZE ? bits & ((1L << (last - row)) - 1) : bits;
  }

  private long header(int block, int column) {
    return file.getLong(headers + (long) block * HEADERS_BYTES + (long) column * Long.BYTES);
  }

  private static int least(long header) {
    return (int) header & Integer.MAX_VALUE;
  }

  private static int width(long header) {
    return (int) (header >>> WIDTH_SHIFT) & (Integer.SIZE - 1);
  }

  private long codes(long header) {
    return start + (header >>> DISTANCE_SHIFT << unitBits);
  }

  private int id(long header, int place) {
    int width = width(header);
    if (width == 0) {
      return least(header);
    }
    long codes = codes(header);
    int bit = place * width;
    int code = (int) (file.getLong(codes + (bit >>> 3)) >>> (bit & 7)) & ~(-1 << width);
    return (header & LISTED) == 0 ? (int) header + code : listed(codes, code);
  }

  private int listed(long codes, int code) {
    return file.getInt(codes - (code + 1L) * Integer.BYTES);
  }

  /** Asks for the codes of some blocks all at once, so that the waits for memory overlap. */
  private int fetch(int firstBlock, int lastBlock, int column) {
    int sum = 0;
    for (int block = firstBlock; block <= lastBlock; block++) {
      long header = header(block, column);
      long codes = codes(header);
      // The last block may be short, and the file may end soon after it.
      long length = Math.min((long) width(header) * BLOCK / Byte.SIZE, headers - codes);
      sum += file.getByte(codes) + file.getByte(codes + length / 2) + file.getByte(codes + length);
    }
    return sum;
  }

  /** Copies so many ids of a block's column to their places in consecutive rows. */
  private void spread(long header, int place, long[] into, int at, int count) {
    int width = width(header);
    long codes = codes(header);
    ByteBuffer bytes = file.segment(codes);
    int offset = MappedFile.offset(codes);
    int mask = ~(-1 << width);
    boolean lists = (header & LISTED) != 0;
    for (int row = 0, bit = place * width; row < count; row++, bit += width) {
      int code = (int) (bytes.getLong(offset + (bit >>> 3)) >>> (bit & 7)) & mask;
      into[at + row * Order.WIDTH] =
          lists && width > 0 ? listed(codes, code) : least(header) + code;
    }
  }

  private void unpack(long header, int place, int[] into, int from, int to) {
    int width = width(header);
    if (width == 0) {
      Arrays.fill(into, from, to, least(header));
      return;
    }
    long codes = codes(header);
    ByteBuffer bytes = file.segment(codes);
    int offset = MappedFile.offset(codes);
    int least = (header & LISTED) == 0 ? (int) header : 0;
    int mask = ~(-1 << width);
    int bit = place * width;
    int at = from;
    // One read gives at least 57 bits, which is eight or four codes if they are short.
    for (; width <= 7 && at + 8 <= to; at += 8, bit += 8 * width) {
      long word = bytes.getLong(offset + (bit >>> 3)) >>> (bit & 7);
      for (int code = 0; code < 8; code++, word >>>= width) {
        into[at + code] = least + ((int) word & mask);
      }
    }
    for (; width <= 14 && at + 4 <= to; at += 4, bit += 4 * width) {
      long word = bytes.getLong(offset + (bit >>> 3)) >>> (bit & 7);
      into[at] = least + ((int) word & mask);
      into[at + 1] = least + ((int) (word >>> width) & mask);
      into[at + 2] = least + ((int) (word >>> (2 * width)) & mask);
      into[at + 3] = least + ((int) (word >>> (3 * width)) & mask);
    }
    for (; at < to; at++, bit += width) {
      into[at] = least + ((int) (bytes.getLong(offset + (bit >>> 3)) >>> (bit & 7)) & mask);
    }
    if ((header & LISTED) != 0) {
      for (at = from; at < to; at++) {
        into[at] = listed(codes, into[at]);
      }
    }
  }
}
