package io.quadsieve.core.store.view;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.rows.Rows;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds more {@link SharedSubjects} of some groups, one layer at a time. For one thread. */
final class SubjectMarking {
  private final List<GroupView> groups;
  private final List<SharedSubjects> before;
  private final GroupSieve sieve;
  private final @Nullable BitSet[] drafts;
  private final @Nullable BitSet[] stored;
  private final @Nullable QuadCursor[] cursors;

  /** The groups that may hold one of two marked subjects with the same hash. */
  private final BitSet colliding = new BitSet();

  SubjectMarking(List<GroupView> groups, List<SharedSubjects> before) {
    this.groups = groups;
    this.before = before;
    sieve = new GroupSieve(groups);
    drafts = new BitSet[groups.size()];
    stored = new BitSet[groups.size()];
    cursors = new QuadCursor[groups.size()];
  }

  /**
   * Compares the subjects of one layer of a group with all layers of the others. It goes by the
   * shelves, and not by the counting filters. Those forget a removed triple, which can come back
   * with no new layer when the run that removed it is merged away.
   *
   * @param pay runs for each subject
   */
  void mark(int place, QuadTable layer, Runnable pay) {
    Rows rows = layer.rows(Order.SPOG);
    Dictionary dictionary = groups.get(place).dictionary();
    boolean isStore = layer.equals(groups.get(place).generation().table());
    BitSet subjects = new BitSet();
    long id;
    for (int row = 0; row < rows.size(); row = rows.firstAtLeast(row, rows.size(), 0, id + 1)) {
      pay.run();
      id = rows.get(row, 0);
      if (isStore) {
        subjects.set((int) id);
      }
      Term subject = dictionary.term(id);
      BitSet holders = sieve.mayHold(KeyPattern.S.key(subject.hash(), 0, 0));
      holders.clear(place);
      boolean shared = false;
      for (int other = holders.nextSetBit(0); other >= 0; other = holders.nextSetBit(other + 1)) {
        long there = groups.get(other).dictionary().id(subject);
        if (there != Dictionary.ABSENT && isSubject(other, there)) {
          mark(place, id);
          mark(other, there);
          shared = true;
        }
      }
      holders.set(place);
      // Of two such subjects, the one that is marked later meets the other here.
      if (shared
          && holders.stream()
              .anyMatch(
                  each -> groups.get(each).generation().dictionary().mayCollideWith(subject))) {
        colliding.or(holders);
      }
    }
    if (isStore) {
      stored[place] = BitSet.valueOf(subjects.toLongArray());
    }
  }

  /** A group's marks, old and new. */
  SharedSubjects result(int place) {
    BitSet draft = drafts[place];
    SharedSubjects known = before.get(place);
    BitSet subjects = stored[place];
    return draft == null && subjects == null && !colliding.get(place)
        ? known
        : new SharedSubjects(
            draft == null ? known.copy() : draft,
            subjects == null ? known.stored : subjects,
            known.mayCollide() || colliding.get(place));
  }

  private boolean isSubject(int place, long id) {
    QuadCursor cursor = cursors[place];
    if (cursor == null) {
      cursor = groups.get(place).cursor();
      cursors[place] = cursor;
    }
    cursor.seek(id, QuadCursor.ANY, QuadCursor.ANY);
    return cursor.knowsSubject();
  }

  private void mark(int place, long id) {
    if (!before.get(place).mayBeShared(id)) {
      BitSet draft = drafts[place];
      if (draft == null) {
        draft = before.get(place).copy();
        drafts[place] = draft;
      }
      draft.set((int) id);
    }
  }
}
