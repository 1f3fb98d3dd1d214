package io.quadsieve.core.store.view;

import java.util.BitSet;

/**
 * The subjects of one group that another group has, or had, as a subject too, by node id.
 * Immutable.
 */
public final class SharedSubjects {
  public static final SharedSubjects NONE = new SharedSubjects(new BitSet(), new BitSet(), false);

  private final long[] words;
  private final int count;
  private final boolean collides;

  /** All subjects of the group's store. Those of a run are left out, as a run can go away. */
  final BitSet stored;

  SharedSubjects(BitSet ids, BitSet stored, boolean collides) {
    this.stored = stored;
    this.collides = collides;
    words = ids.toLongArray();
    count = ids.cardinality();
  }

  /** The answer means nothing for a term that no layer of the group has as a subject. */
  public boolean mayBeShared(long id) {
    return bit((int) id) != 0;
  }

  /** The same as 1 or 0, for loops that must not branch on it. */
  public int bit(int id) {
    return id >>> 6 < words.length ? (int) (words[id >>> 6] >>> id) & 1 : 0;
  }

  /** Whether any term is known to be a subject in this group and in no other. */
  public boolean isExclusive(long id) {
    return stored.get((int) id) && !mayBeShared(id);
  }

  /** The first of them from this id on, or {@link ColumnCursor#END}. */
  public int next(int from) {
    long mask = -1L << from;
    for (int word = from >>> 6; word < words.length; word++, mask = -1L) {
      if ((words[word] & mask) != 0) {
        return word * Long.SIZE + Long.numberOfTrailingZeros(words[word] & mask);
      }
    }
    return ColumnCursor.END;
  }

  /**
   * The id after the last mark of the cluster that starts here, or the limit if that is lower. A
   * gap of 64 ids or more may end it. No marks far beyond the limit are read.
   */
  public int endOfCluster(int first, int limit) {
    int word = first >>> 6;
    int last = Math.min(words.length - 1, limit >>> 6);
    while (word < last && words[word + 1] != 0) {
      word++;
    }
    return Math.min(limit, (word + 1) * Long.SIZE - Long.numberOfLeadingZeros(words[word]));
  }

  public int count() {
    return count;
  }

  /** Unless this holds in some group, marked subjects with one hash are one term, in all groups. */
  public boolean mayCollide() {
    return collides;
  }

  BitSet copy() {
    return BitSet.valueOf(words);
  }
}
