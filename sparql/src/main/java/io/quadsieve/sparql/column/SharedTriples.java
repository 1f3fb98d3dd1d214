package io.quadsieve.sparql.column;

import io.quadsieve.core.store.view.ColumnCursor;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.runtime.WorkingMemory;
import io.quadsieve.sparql.storage.GroupSource;

/**
 * The triples of marked subjects, gathered from several groups. It numbers the subjects by their
 * terms, and lets each triple through once. Its tables can spill. For one thread.
 */
final class SharedTriples implements AutoCloseable {
  private static final String PURPOSE = "for the union of graphs";

  /** Finding a subject in a group's dictionary costs as much as passing over so many marks. */
  private static final int MARKS_PER_LOOK_UP = 4;

  private static final int RECENT_SUBJECTS = 1 << 12;
  private static final int RECENT_BYTES = RECENT_SUBJECTS * (Long.BYTES + Integer.BYTES);

  /** Takes a triple that has not come before. */
  interface Receiver {
    void accept(int subject, long object);
  }

  /** Each entry is a subject, with the fields that the caller has asked for and then its id. */
  final RowTable subjects;

  /** Each entry is what stands for a predicate, a subject's number as an id, and an object. */
  final RowTable triples;

  private final Worker worker;
  private final ColumnScan.Marks marks;
  private final ColumnScan.Piece piece;
  private final Solutions solutions;
  private final int idField;

  /** Whether hashes tell the subjects apart, so that no text is read. */
  private final boolean byHash;

  // The numbers of subjects by the low bits of their ids. Each predicate of a group asks again.
  private final long[] recentIds = new long[RECENT_SUBJECTS];
  private final int[] recentNumbers = new int[RECENT_SUBJECTS];

  private final long[] subjectKey = new long[1];
  private final long[] tripleKey = new long[3];

  SharedTriples(
      Worker worker,
      ColumnScan.Marks marks,
      ColumnScan.Piece piece,
      int fields,
      Solutions solutions) {
    this.solutions = solutions;
    this.worker = worker;
    this.marks = marks;
    this.piece = piece;
    worker.memory().hold(RECENT_BYTES, WorkingMemory.FOR_ROWS);
    idField = fields;
    byHash = marks.byGroup().stream().noneMatch(SharedSubjects::mayCollide);
    subjects =
        byHash
            ? RowTable.byId(worker.budget(), PURPOSE, 1, fields + 1)
            : new RowTable(worker.budget(), PURPOSE, 1, fields + 1);
    triples = new RowTable(worker.budget(), PURPOSE, tripleKey.length, 0);
  }

  /**
   * Reads the marked subjects of this piece from a reader that is open in a group by subject.
   *
   * @param predicate an id that all of the reader's triples share, and no others that are read
   * @param adding whether to take new subjects, or only those that have a number
   */
  void read(
      ColumnReader reader,
      GroupSource source,
      long predicate,
      boolean withObjects,
      boolean adding,
      Receiver receiver) {
    SharedSubjects marked = marks.of(source);
    tripleKey[0] = predicate;
    if (!adding && (long) subjects.size() * MARKS_PER_LOOK_UP < marked.count()) {
      for (int number = 0; number < subjects.size(); number++) {
        worker.tick(2);
        long id = worker.terms().nodeId(source, subject(number));
        if (id != Dictionary.ABSENT) {
          read(reader, source, (int) id, number, withObjects, receiver);
        }
      }
      return;
    }
    // Marked subjects often share a namespace, and so lie close together.
    for (int from = reader.nextShared(marked, 0), to;
        from != ColumnCursor.END;
        from = reader.nextShared(marked, to)) {
      to = marked.endOfCluster(from, ColumnCursor.END);
      reader.enter(from, to);
      readWindow(reader, source, withObjects, adding, receiver);
    }
  }

  @Override
  public void close() {
    worker.memory().drop(RECENT_BYTES);
    subjects.close();
    triples.close();
  }

  /** The id of the subject with this number. */
  long subject(int number) {
    return subjects.field(number, idField);
  }

  private void read(
      ColumnReader reader,
      GroupSource source,
      int id,
      int number,
      boolean withObjects,
      Receiver receiver) {
    if (reader.enter(id, id + 1) == 0) {
      return;
    }
    for (int count = reader.read(withObjects); count > 0; count = reader.read(withObjects)) {
      for (int at = 0; at < count; at++) {
        take(number, withObjects ? Ids.stored(source, reader.others[at]) : Ids.UNBOUND, receiver);
      }
    }
  }

  private void readWindow(
      ColumnReader reader,
      GroupSource source,
      boolean withObjects,
      boolean adding,
      Receiver receiver) {
    SharedSubjects marked = marks.of(source);
    int id = -1;
    int number = -1;
    for (int count = reader.read(withObjects); count > 0; count = reader.read(withObjects)) {
      for (int at = 0; at < count; at++) {
        if (reader.keys[at] != id) {
          id = reader.keys[at];
          number = marked.mayBeShared(id) ? number(source, id, adding) : -1;
        }
        if (number >= 0) {
          take(number, withObjects ? Ids.stored(source, reader.others[at]) : Ids.UNBOUND, receiver);
        }
      }
    }
  }

  /** A marked subject's number, or -1 if it has none, is not wanted or belongs to another piece. */
  private int number(GroupSource source, int id, boolean adding) {
    int place = id & (RECENT_SUBJECTS - 1);
    long stored = Ids.stored(source, id);
    if (recentIds[place] == stored) {
      return recentNumbers[place];
    }
    long hash = source.hash(id);
    int number = -1;
    if (((hash & 0xFFFFFFFFL) * piece.count()) >>> Integer.SIZE == piece.number()
        && solutions.mayWantSubject(stored)) {
      subjectKey[0] = byHash ? hash : stored;
      if (!adding) {
        // It may yet be added.
        return subjects.find(worker.terms(), subjectKey);
      }
      int known = subjects.size();
      number = subjects.add(worker.terms(), subjectKey);
      if (number == known) {
        subjects.setField(number, idField, stored);
      }
    }
    recentIds[place] = stored;
    recentNumbers[place] = number;
    return number;
  }

  private void take(int number, long object, Receiver receiver) {
    worker.tick(2);
    tripleKey[1] = Ids.ofIndex(number);
    tripleKey[2] = object;
    if (triples.isNew(worker.terms(), tripleKey)) {
      receiver.accept(number, object);
    }
  }
}
