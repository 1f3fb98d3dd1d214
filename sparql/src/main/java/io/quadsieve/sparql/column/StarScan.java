package io.quadsieve.sparql.column;

import io.quadsieve.core.aggregate.Piece;
import io.quadsieve.core.store.view.ColumnCursor;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.runtime.WorkingMemory;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Joins the patterns of a {@link Star} within each group, a window of subjects at a time. The
 * patterns with the fewest rows, called drivers, name the subjects. Each pattern then counts its
 * triples for those in an array that the subject's id indexes. For one worker.
 */
final class StarScan extends ColumnScan {
  private static final int WINDOW = 1 << 12;

  /** A seek costs about as much as reading so many rows in sequence. */
  private static final int ROWS_PER_SEEK = 24;

  private final Star star;
  private final int listed;
  private final int sharedDrivers;
  private final ColumnReader[] readers;
  private final long[] rows;

  /** For each pattern, the triples of the subject in each place of the window. */
  private final int[][] triples;

  /** The places of the subjects that may have solutions. It has room for one more. */
  private final int[] places = new int[WINDOW + 1];

  private final List<long[]> scratch = new ArrayList<>();
  private final long[] solutionsByPlace;

  /**
   * @param listed the pattern whose objects are needed, or -1
   * @param sharedDrivers the drivers by the rows in all groups
   */
  StarScan(Worker worker, Star star, int listed, int sharedDrivers) {
    super(worker);
    this.star = star;
    this.listed = listed;
    this.sharedDrivers = sharedDrivers;
    worker.memory().hold(arrayBytes(), WorkingMemory.FOR_ROWS);
    readers =
        star.patterns().stream()
            .map(each -> new ColumnReader(worker, each, true))
            .toArray(ColumnReader[]::new);
    rows = new long[readers.length];
    triples = new int[readers.length][WINDOW];
    solutionsByPlace = new long[listed < 0 ? 0 : WINDOW];
  }

  /** Gives its memory back. */
  void end() {
    worker.memory().drop(arrayBytes() + (long) readers.length * ColumnReader.BYTES);
  }

  @Override
  void readUnmarked(GroupSource source, SharedSubjects marks, Piece piece, Solutions solutions) {
    Arrays.setAll(rows, pattern -> readers[pattern].mayMatch(source) ? 1 : 0);
    if (Star.rowsOf(star.drivers(rows), rows) == 0) {
      return;
    }
    Arrays.setAll(rows, pattern -> readers[pattern].openBySubject(source));
    int drivers = star.drivers(rows);
    ColumnCursor first = readers[Integer.numberOfTrailingZeros(drivers)].cursor;
    int end = first.partStart(piece.number() + 1, piece.count());
    int from = nextSubject(drivers, first.partStart(piece.number(), piece.count()));
    while (from < end && solutions.wanted()) {
      int to = (int) Math.min(end, (long) from + WINDOW);
      int size = dropMarked(marks, from, readDrivers(drivers, from, to));
      if (size > 0) {
        for (int pattern = 0; pattern < readers.length; pattern++) {
          if ((drivers >>> pattern & 1) == 0) {
            probe(pattern, from, size);
          }
        }
        star.count(triples, listed, places, size, scratch);
        emit(source, from, size, solutions);
      }
      from = nextSubject(drivers, to);
    }
  }

  @Override
  void readMarked(Marks marks, Piece piece, Solutions solutions) {
    int solutionsField = readers.length;
    try (SharedTriples shared =
        new SharedTriples(worker, marks, piece, solutionsField + 1, solutions)) {
      gather(shared, marks, true);
      RowTable subjects = shared.subjects;
      if (subjects.size() == 0) {
        return;
      }
      gather(shared, marks, false);
      Arrays.setAll(places, place -> place);
      for (int from = 0; from < subjects.size(); from += WINDOW) {
        int size = Math.min(WINDOW, subjects.size() - from);
        for (int pattern = 0; pattern < readers.length; pattern++) {
          for (int place = 0; place < size; place++) {
            triples[pattern][place] = Math.toIntExact(subjects.field(from + place, pattern));
          }
        }
        star.count(triples, listed, places, size, scratch);
        for (int place = 0; place < size; place++) {
          subjects.setField(from + place, solutionsField, scratch.get(0)[place]);
          if (listed < 0) {
            solutions.add(shared.subject(from + place), Ids.UNBOUND, scratch.get(0)[place]);
          }
        }
      }
      for (int entry = 0; listed >= 0 && entry < shared.triples.size(); entry++) {
        if (Ids.index(shared.triples.key(entry, 0)) == listed) {
          int subject = Ids.index(shared.triples.key(entry, 1));
          solutions.add(
              shared.subject(subject),
              shared.triples.key(entry, 2),
              subjects.field(subject, solutionsField));
        }
      }
    }
  }

  /** Counts the triples of marked subjects for the drivers, or for the other patterns. */
  private void gather(SharedTriples shared, Marks marks, boolean drivers) {
    for (int index = 0; index < readers.length; index++) {
      if ((sharedDrivers >>> index & 1) != (drivers ? 1 : 0)) {
        continue;
      }
      int pattern = index;
      boolean withObjects = star.patterns().get(pattern).object().slot() >= 0;
      SharedTriples.Receiver counter =
          (subject, object) ->
              shared.subjects.setField(
                  subject, pattern, shared.subjects.field(subject, pattern) + 1);
      for (GroupSource source : worker.query().sources()) {
        if (marks.of(source).count() > 0
            && readers[pattern].mayMatch(source)
            && readers[pattern].openBySubject(source) > 0) {
          shared.read(
              readers[pattern], source, Ids.ofIndex(pattern), withObjects, drivers, counter);
        }
      }
    }
  }

  private int nextSubject(int drivers, int from) {
    int lowest = ColumnCursor.END;
    for (int left = drivers; left != 0; left &= left - 1) {
      lowest = Math.min(lowest, readers[Integer.numberOfTrailingZeros(left)].cursor.keyFrom(from));
    }
    return lowest;
  }

  /** Counts the drivers' triples, fills {@link #places}, and returns their number. */
  private int readDrivers(int drivers, int from, int to) {
    int size = 0;
    for (int left = drivers; left != 0; left &= left - 1) {
      int pattern = Integer.numberOfTrailingZeros(left);
      ColumnReader reader = readers[pattern];
      int[] counts = triples[pattern];
      Arrays.fill(counts, 0, to - from, 0);
      reader.enter(from, to);
      size = 0;
      int last = -1;
      int run = 0;
      for (int count = reader.read(false); count > 0; count = reader.read(false)) {
        for (int at = 0; at < count; at++) {
          int place = reader.keys[at] - from;
          // Without a branch: the place stays in the list if this is its first triple.
          int isNew = (last - place) >>> 31;
          last = place;
          places[size] = place;
          size += isNew;
          run = (run & (isNew - 1)) + 1;
          counts[place] = run;
        }
      }
    }
    return Integer.bitCount(drivers) == 1 ? size : placesOfAny(drivers, to - from);
  }

  private int placesOfAny(int drivers, int length) {
    Arrays.fill(places, 0, length, 0);
    for (int left = drivers; left != 0; left &= left - 1) {
      int[] counts = triples[Integer.numberOfTrailingZeros(left)];
      for (int place = 0; place < length; place++) {
        places[place] |= counts[place];
      }
    }
    int size = 0;
    for (int place = 0; place < length; place++) {
      int any = Math.min(1, places[place]);
      places[size] = place;
      size += any;
    }
    return size;
  }

  private int dropMarked(SharedSubjects marks, int from, int size) {
    if (marks.count() == 0) {
      return size;
    }
    int kept = 0;
    for (int at = 0; at < size; at++) {
      int place = places[at];
      places[kept] = place;
      kept += 1 - marks.bit(from + place);
    }
    return kept;
  }

  /** Counts a pattern's triples for the subjects in {@link #places}. */
  private void probe(int pattern, int from, int size) {
    ColumnReader reader = readers[pattern];
    int[] counts = triples[pattern];
    int low = places[0];
    int high = places[size - 1] + 1;
    if (reader.cursor.enter(from + low, from + high) > (long) size * ROWS_PER_SEEK) {
      for (int at = 0; at < size; at++) {
        counts[places[at]] = reader.count(from + places[at]);
      }
      return;
    }
    Arrays.fill(counts, low, high, 0);
    reader.enter(from + low, from + high);
    reader.countInto(counts, from);
  }

  private void emit(GroupSource source, int from, int size, Solutions solutions) {
    long[] counts = scratch.get(0);
    if (listed >= 0) {
      emitObjects(source, from, size, solutions);
    } else if (solutions.needsSubject) {
      for (int at = 0; at < size; at++) {
        solutions.emit(Ids.stored(source, from + places[at]), Ids.UNBOUND, counts[at]);
      }
    } else {
      long sum = 0;
      for (int at = 0; at < size; at++) {
        sum = Batch.plus(sum, counts[at]);
      }
      solutions.add(Ids.UNBOUND, Ids.UNBOUND, sum);
    }
  }

  private void emitObjects(GroupSource source, int from, int size, Solutions solutions) {
    long[] counts = scratch.get(0);
    int kept = 0;
    for (int at = 0; at < size; at++) {
      solutionsByPlace[places[at]] = counts[at];
      places[kept] = places[at];
      kept += counts[at] > 0 ? 1 : 0;
    }
    ColumnReader reader = readers[listed];
    // Subjects that lie close are read in one go, with the rows between them.
    for (int first = 0, last; first < kept; first = last + 1) {
      last = first;
      while (last + 1 < kept && places[last + 1] - places[last] <= ROWS_PER_SEEK) {
        last++;
      }
      reader.enter(from + places[first], from + places[last] + 1);
      for (int count = reader.read(true); count > 0; count = reader.read(true)) {
        for (int at = 0; at < count; at++) {
          long weight = solutionsByPlace[reader.keys[at] - from];
          if (weight > 0) {
            solutions.add(
                Ids.stored(source, reader.keys[at]), Ids.stored(source, reader.others[at]), weight);
          }
        }
      }
    }
    for (int at = 0; at < kept; at++) {
      solutionsByPlace[places[at]] = 0;
    }
  }

  /** Each pattern has an array of ints, and may take one of longs as a level of the tree. */
  private long arrayBytes() {
    return (star.patterns().size() + 1L) * WINDOW * (Integer.BYTES + Long.BYTES);
  }
}
