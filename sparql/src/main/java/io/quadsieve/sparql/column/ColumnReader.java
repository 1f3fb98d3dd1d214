package io.quadsieve.sparql.column;

import static io.quadsieve.core.store.view.ColumnCursor.CHUNK;

import io.quadsieve.core.store.view.ColumnCursor;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Profile;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.runtime.WorkingMemory;
import io.quadsieve.sparql.storage.GroupSource;
import io.quadsieve.sparql.storage.Sieve;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One worker's columns of one pattern, in one group at a time. It counts the work. */
final class ColumnReader {
  /** What its arrays and its cursor's take. */
  static final int BYTES = 9 * CHUNK * Integer.BYTES;

  /** So many ids are read in the time of one unit of work. */
  private static final int IDS_PER_UNIT = 8;

  /** Passing over so many triples costs as much as one seek. */
  static final int TRIPLES_PER_SEEK = 32;

  final ColumnCursor cursor = new ColumnCursor();
  final int[] keys = new int[CHUNK];
  final int[] others = new int[CHUNK];
  final int[] counts = new int[CHUNK];

  private final Worker worker;
  private final TriplePattern pattern;
  private final BitSet candidates = new BitSet();
  private @Nullable GroupSource source;

  /** With {@code prunes}, it asks the groups' filters which of them can match. */
  ColumnReader(Worker worker, TriplePattern pattern, boolean prunes) {
    this.worker = worker;
    this.pattern = pattern;
    worker.memory().hold(BYTES, WorkingMemory.FOR_ROWS);
    if (prunes) {
      for (GroupSource each :
          worker.query().filtered().passing(Sieve.Probe.of(pattern, slot -> null))) {
        candidates.set(each.index());
      }
    } else {
      candidates.set(0, worker.query().sources().size());
    }
  }

  boolean mayMatch(GroupSource group) {
    return candidates.get(group.index());
  }

  /** The node ids of the predicates that the pattern can have in a group. */
  int[] predicates(GroupSource group) {
    if (!mayMatch(group)) {
      return new int[0];
    }
    Term constant = pattern.predicate().constant();
    if (constant == null) {
      return group.predicates();
    }
    long id = group.nodeId(constant);
    return id == Dictionary.ABSENT ? new int[0] : new int[] {(int) id};
  }

  /**
   * For a pattern with a constant predicate. Returns the rows that lie in the way. It ignores the
   * filters: their answer can differ between workers, who must all cut a group at the same keys.
   */
  long openBySubject(GroupSource group) {
    return openBySubject(group, group.nodeId(pattern.predicate().constant()));
  }

  long openBySubject(GroupSource group, long predicate) {
    long object =
        predicate == Dictionary.ABSENT ? predicate : group.nodeId(pattern.object().constant());
    note(group, predicate);
    return group.openBySubject(cursor, predicate, object);
  }

  long openByObject(GroupSource group, long predicate) {
    note(group, predicate);
    return group.openByObject(cursor, predicate);
  }

  /** Enters a window whose triples will be read. Returns the rows that lie in the way. */
  long enter(int from, int to) {
    long span = cursor.enter(from, to);
    Profile profile = worker.query().profile();
    if (profile != null) {
      GroupSource group = Objects.requireNonNull(source);
      profile.readQuads(span);
      cursor.forEachGraph(name -> profile.readGraph(group, group.slotOf(name)));
    }
    return span;
  }

  /** Fills {@link #keys}, and if asked {@link #others}. Returns how many, and 0 at the end. */
  int read(boolean withOthers) {
    int count = cursor.read(keys, withOthers ? others : null);
    worker.tick(1 + count / IDS_PER_UNIT);
    return count;
  }

  /**
   * Takes the triples of marked subjects out of those that were read. Returns how many are left.
   */
  int dropMarked(SharedSubjects marks, int[] subjects, int size) {
    int kept = 0;
    for (int at = 0; at < size; at++) {
      int marked = marks.bit(subjects[at]);
      keys[kept] = keys[at];
      others[kept] = others[at];
      kept += 1 - marked;
    }
    return kept;
  }

  /**
   * Leaves each of the keys once, with its triples in {@link #counts}. Returns how many there are.
   */
  int countKeys(int size) {
    int place = -1;
    int triples = 0;
    for (int at = 0, last = -1; at < size; at++) {
      // The keys rise, so this is 1 for a new one. A branch could not be predicted.
      int isNew = (last - keys[at]) >>> 31;
      last = keys[at];
      place += isNew;
      triples = (triples & (isNew - 1)) + 1;
      keys[place] = last;
      counts[place] = triples;
    }
    return place + 1;
  }

  /**
   * Reads the rest of the window, and puts the triples of each key at that key less {@code from}.
   */
  void countInto(int[] triplesByKey, int from) {
    int last = -1;
    int triples = 0;
    for (int count = read(false); count > 0; count = read(false)) {
      for (int at = 0; at < count; at++) {
        // Adding to the array would wait for the last write to it.
        int key = keys[at];
        triples = (triples & ~((last - key) >> 31)) + 1;
        last = key;
        triplesByKey[key - from] = triples;
      }
    }
  }

  /** The number of triples with one key. */
  int count(int key) {
    worker.tick(2);
    return enter(key, key + 1) == 0 ? 0 : (int) cursor.count();
  }

  /** The first marked subject from an id on that some layer has, or END. */
  int nextShared(SharedSubjects marks, int from) {
    int subject = marks.next(from);
    while (subject != ColumnCursor.END) {
      worker.tick(1);
      int key = cursor.keyFrom(subject);
      if (key == subject) {
        break;
      }
      subject = marks.next(key);
    }
    return subject;
  }

  private void note(GroupSource group, long predicate) {
    source = group;
    Profile profile = worker.query().profile();
    if (predicate != Dictionary.ABSENT) {
      worker.tick(Worker.SEEK);
      if (profile != null) {
        profile.readGroup(group);
      }
    }
  }
}
