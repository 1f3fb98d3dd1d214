package io.quadsieve.sparql.runtime;

import io.quadsieve.sparql.plan.Slots;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Some rows, each with an id for every slot of the query and a weight. A row of weight n stands for
 * n solutions that differ only where nobody looks. For one thread.
 */
public final class Batch {
  /** A weight that is too large to count. */
  public static final long COUNTLESS = Long.MAX_VALUE;

  private final int stride;
  private long[] cells;
  private int size;
  private int countedCells;
  private @Nullable Share share;

  public Batch(int width) {
    stride = width + 1;
    cells = new long[stride];
  }

  /** One row that binds nothing. */
  public static Batch unit(int width) {
    Batch unit = new Batch(width);
    unit.addEmpty();
    return unit;
  }

  public static long times(long weight, long factor) {
    long product = weight * factor;
    boolean small = (weight | factor) >>> 31 == 0;
    return small || (Math.multiplyHigh(weight, factor) == 0 && product >= 0) ? product : COUNTLESS;
  }

  public static long plus(long weight, long more) {
    return weight + more < 0 ? COUNTLESS : weight + more;
  }

  public int size() {
    return size;
  }

  public int width() {
    return stride - 1;
  }

  /** What a copy of its rows takes on the heap. */
  long rowBytes() {
    return (long) Long.BYTES * size * stride;
  }

  /** The bytes by which it has grown since this was last asked. */
  long growth() {
    long bytes = (long) Long.BYTES * (cells.length - countedCells);
    countedCells = cells.length;
    return bytes;
  }

  /** Takes it out of the count, and returns how many bytes that were. */
  long uncount() {
    long bytes = (long) Long.BYTES * countedCells;
    countedCells = 0;
    return bytes;
  }

  /** Present while several workers hold this same batch, and must divide the work on it. */
  public @Nullable Share share() {
    return share;
  }

  public void setShare(@Nullable Share value) {
    share = value;
  }

  public long get(int row, int slot) {
    return cells[row * stride + slot];
  }

  public void set(int row, int slot, long id) {
    cells[row * stride + slot] = id;
  }

  public long weight(int row) {
    return cells[row * stride + stride - 1];
  }

  public void setWeight(int row, long weight) {
    cells[row * stride + stride - 1] = weight;
  }

  public void read(int row, int[] slots, long[] into) {
    for (int i = 0; i < slots.length; i++) {
      into[i] = cells[row * stride + slots[i]];
    }
  }

  /** Appends a copy of a row, and returns its place. */
  public int add(Batch from, int row) {
    makeRoom();
    System.arraycopy(from.cells, row * stride, cells, size * stride, stride);
    return size++;
  }

  /** Appends so many copies of a row, and returns the place of the first. */
  public int addCopies(Batch from, int row, int count) {
    if ((size + count) * stride > cells.length) {
      cells = Arrays.copyOf(cells, (size + count) * stride);
    }
    int first = add(from, row);
    for (int done = 1, more; done < count; done += more) {
      more = Math.min(done, count - done);
      System.arraycopy(cells, first * stride, cells, (first + done) * stride, more * stride);
    }
    size = first + count;
    return first;
  }

  /**
   * Binds a slot of the rows from {@code first} on, to {@code base} plus the ids from an offset on.
   */
  public void setColumn(int first, int slot, long base, int[] ids, int offset) {
    long[] into = cells;
    for (int at = first * stride + slot, next = offset; at < size * stride; at += stride) {
      into[at] = base + ids[next++];
    }
  }

  /** The same for their weights, which are multiplied by one factor. */
  public void setWeights(int first, long factor, int[] weights, int offset) {
    long[] into = cells;
    for (int at = (first + 1) * stride - 1, next = offset; at < size * stride; at += stride) {
      into[at] = times(factor, weights[next++]);
    }
  }

  public long totalWeight() {
    long total = 0;
    for (int row = 0; row < size; row++) {
      total = plus(total, weight(row));
    }
    return total;
  }

  public int addEmpty() {
    makeRoom();
    Arrays.fill(cells, size * stride, (size + 1) * stride, Ids.UNBOUND);
    setWeight(size, 1);
    return size++;
  }

  /** A copy of some of the rows, which no other worker shares. */
  public Batch slice(int from, int to) {
    Batch part = new Batch(width());
    part.cells = Arrays.copyOfRange(cells, from * stride, to * stride);
    part.size = to - from;
    return part;
  }

  /** Drops the rows that fail the test, which sees each row at its old place. */
  public void keep(IntPredicate test) {
    int kept = 0;
    for (int row = 0; row < size; row++) {
      if (test.test(row)) {
        if (kept != row) {
          System.arraycopy(cells, row * stride, cells, kept * stride, stride);
        }
        kept++;
      }
    }
    size = kept;
  }

  /** Moves the rows of a range to an earlier place. */
  void moveUp(int from, int to, int target) {
    if (from != target && from < to) {
      System.arraycopy(cells, from * stride, cells, target * stride, (to - from) * stride);
    }
  }

  void truncate(int rows) {
    size = rows;
  }

  public void clear() {
    size = 0;
  }

  /** Whether two rows bind the same ones of these slots. */
  public boolean bindAlike(int first, int second, int[] slots) {
    for (int slot : slots) {
      if ((get(first, slot) == Ids.UNBOUND) != (get(second, slot) == Ids.UNBOUND)) {
        return false;
      }
    }
    return true;
  }

  /** The rows in batches within which all bind the same ones of these slots. */
  public List<Batch> splitByBound(Slots slots) {
    int[] watched = slots.toArray();
    int alike = 1;
    while (alike < size && bindAlike(0, alike, watched)) {
      alike++;
    }
    if (alike >= size) {
      return List.of(this);
    }
    Map<Slots, Batch> parts = new LinkedHashMap<>();
    Batch part = this;
    for (int row = 0; row < size; row++) {
      if (row == 0 || !bindAlike(row - 1, row, watched)) {
        part = parts.computeIfAbsent(bound(row, slots), unused -> new Batch(width()));
        part.share = share;
      }
      part.add(this, row);
    }
    return List.copyOf(parts.values());
  }

  /** Those of the slots that a row binds. */
  public Slots bound(int row, Slots slots) {
    return slots.where(slot -> get(row, slot) != Ids.UNBOUND);
  }

  /** The slots that some row binds. */
  public Slots boundAnywhere() {
    return Slots.of(IntStream.range(0, width()).filter(this::isBoundAnywhere).toArray());
  }

  private boolean isBoundAnywhere(int slot) {
    for (int row = 0; row < size; row++) {
      if (get(row, slot) != Ids.UNBOUND) {
        return true;
      }
    }
    return false;
  }

  private void makeRoom() {
    if ((size + 1) * stride > cells.length) {
      cells = Arrays.copyOf(cells, (4 * size + 1) * stride);
    }
  }
}
