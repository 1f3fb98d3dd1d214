package io.quadsieve.sparql.standing;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import it.unimi.dsi.fastutil.objects.Object2LongLinkedOpenHashMap;
import java.util.function.ObjLongConsumer;

/** A multiset of rows, or a difference of two, in which a count may be negative. For one thread. */
public final class RowCounts {
  private final Object2LongLinkedOpenHashMap<Row> counts = new Object2LongLinkedOpenHashMap<>(2);
  private final long limit;
  private final int answers;
  private long bytes;

  public RowCounts() {
    this(Long.MAX_VALUE);
  }

  /** One that throws {@link Fault#LIMIT} when it grows past so many bytes. */
  public RowCounts(long limit) {
    this(limit, 1);
  }

  private RowCounts(long limit, int answers) {
    this.limit = limit;
    this.answers = answers;
  }

  /** One with room for all the rows of two answers, each of which may take so many bytes. */
  public static RowCounts difference(long limit) {
    return new RowCounts(limit, 2);
  }

  /** What a subscription fails with when its rows take more than the limit. */
  public static QuadsieveException tooLarge(long limit) {
    return new QuadsieveException(
        Fault.LIMIT,
        "the answer takes more than the "
            + (limit >> 10)
            + " KiB that one subscription may hold; see --subscription-memory");
  }

  /** Returns the row's count before this call. */
  public long add(Row row, long count) {
    long before = counts.addTo(row, count);
    if (before == 0) {
      bytes += row.footprint();
    }
    if (before + count == 0) {
      counts.removeLong(row);
      bytes -= row.footprint();
    }
    if (bytes / answers > limit) {
      throw tooLarge(limit);
    }
    return before;
  }

  /** Gives each row with its count, in the order in which they first came. */
  public void forEach(ObjLongConsumer<Row> action) {
    counts
        .object2LongEntrySet()
        .fastForEach(entry -> action.accept(entry.getKey(), entry.getLongValue()));
  }

  /** The number of different rows. */
  public int size() {
    return counts.size();
  }

  public boolean isEmpty() {
    return counts.isEmpty();
  }

  public long bytes() {
    return bytes;
  }

  /** A copy that later changes leave alone. */
  public RowList toList() {
    RowList list = new RowList(Long.MAX_VALUE);
    forEach(list::append);
    return list;
  }

  /** Gives back the room of rows that have gone, which the table would keep. */
  void trim() {
    counts.trim(2 * counts.size());
  }
}
