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

  /** Each entry is a subject, with the fields that the caller has asked for. */
  final RowTable subjects;

  /** Each entry is what stands for a predicate, a subject's number as an id, and an object. */
  final RowTable triples;

  private final Worker worker;
  private final ColumnScan.Marks marks;
  private final ColumnScan.Piece piece;
  // The numbers of subjects by the low bits of their ids. Each predicate of a group asks again.
  private final long[] recentIds = new long[RECENT_SUBJECTS];
  private final int[] recentNumbers = new int[RECENT_SUBJECTS];

  private final long[] subjectKey = new long[1];
  private final long[] tripleKey = new long[3];

  SharedTriples(Worker worker, ColumnScan.Marks marks, ColumnScan.Piece piece, int fields) {
    this.worker = worker;
    this.marks = marks;
    this.piece = piece;
    worker.memory().hold(RECENT_BYTES, WorkingMemory.FOR_ROWS);
    subjects = new RowTable(worker.budget(), PURPOSE, 1, fields);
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
        long id = worker.terms().nodeId(source, subjects.key(number, 0));
        if (id != Dictionary.ABSENT) {
          read(reader, source, (int) id, number, withObjects, receiver);
        }
      }
      return;
    }
    if (ColumnReader.isCrowded(reader.cursor.enter(0, ColumnCursor.END), marked)) {
      readAll(reader, source, withObjects, adding, receiver);
      return;
    }
    for (int id = reader.nextShared(marked, 0);
        id != ColumnCursor.END;
        id = reader.nextShared(marked, id + 1)) {
      int number = number(source, id, adding);
      if (number >= 0) {
        read(reader, source, id, number, withObjects, receiver);
      }
    }
  }

  @Override
  public void close() {
    worker.memory().drop(RECENT_BYTES);
    subjects.close();
    triples.close();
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

  private void readAll(
      ColumnReader reader,
      GroupSource source,
      boolean withObjects,
      boolean adding,
      Receiver receiver) {
    SharedSubjects marked = marks.of(source);
    int id = -1;
    int number = -1;
    reader.enter(0, ColumnCursor.END);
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

  /** A marked subject's number, or -1 if it has none or belongs to another piece. */
  private int number(GroupSource source, int id, boolean adding) {
    int place = id & (RECENT_SUBJECTS - 1);
    subjectKey[0] = Ids.stored(source, id);
    if (recentIds[place] != subjectKey[0]) {
      boolean own =
          piece.count() == 1
              || ((int) source.hash(id) & Integer.MAX_VALUE) % piece.count() == piece.number();
      if (own && !adding) {
        // It may yet be added.
        return subjects.find(worker.terms(), subjectKey);
      }
      recentNumbers[place] = own ? subjects.add(worker.terms(), subjectKey) : -1;
      recentIds[place] = subjectKey[0];
    }
    return recentNumbers[place];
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
