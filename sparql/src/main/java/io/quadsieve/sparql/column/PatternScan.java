package io.quadsieve.sparql.column;

import io.quadsieve.core.aggregate.Piece;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Reads all matches of one pattern whose subject is a variable. For one worker. */
public final class PatternScan extends ColumnScan {
  private final TriplePattern pattern;
  private final ColumnReader reader;

  private PatternScan(Worker worker, TriplePattern pattern, boolean prunes) {
    super(worker);
    this.pattern = pattern;
    reader = new ColumnReader(worker, pattern, prunes);
  }

  /** Whether a scan of columns can ever read this pattern. */
  public static boolean takes(TriplePattern pattern) {
    boolean anyPredicate = pattern.predicate().slot() >= 0;
    boolean anyObject = pattern.object().slot() >= 0;
    int variables = 1 + (anyPredicate ? 1 : 0) + (anyObject ? 1 : 0);
    return pattern.subject().slot() >= 0
        && (anyObject || !anyPredicate)
        && pattern.slots().toArray().length == variables;
  }

  /**
   * Runs as an operator does, but gives the rows in no particular order. Returns empty, having done
   * nothing, if the general scan must be used.
   *
   * @param rows estimates the matches
   */
  public static Optional<Boolean> tryRun(
      Worker worker,
      TriplePattern pattern,
      boolean prunes,
      Batch seeds,
      Demand demand,
      Sink sink,
      LongSupplier rows) {
    // The general scan skips from term to term, where it need not count them.
    boolean skips =
        demand.asSet()
            && (pattern.predicate().slot() >= 0 || !demand.needed().meets(pattern.slots()));
    if (skips || !fits(worker, seeds, pattern.slots())) {
      return Optional.empty();
    }
    Marks marks =
        Share.agree(
            seeds.share(), Marks.class, () -> marks(worker, rows.getAsLong(), !demand.asSet()));
    if (marks.equals(Marks.UNKNOWN)) {
      return Optional.empty();
    }
    PatternScan scan = new PatternScan(worker, pattern, prunes);
    try {
      return Optional.of(
          scan.run(seeds.share(), marks, new Solutions(worker, seeds, pattern, demand, sink)));
    } finally {
      worker.memory().drop(ColumnReader.BYTES);
    }
  }

  @Override
  void readUnmarked(GroupSource source, SharedSubjects marks, Piece piece, Solutions solutions) {
    for (int predicate : reader.predicates(source)) {
      solutions.setPredicate(Ids.stored(source, predicate));
      boolean byObject = solutions.needsObject && !solutions.needsSubject;
      if (byObject) {
        reader.openByObject(source, predicate);
      } else {
        reader.openBySubject(source, predicate);
      }
      int from = reader.cursor.partStart(piece.number(), piece.count());
      int to = reader.cursor.partStart(piece.number() + 1, piece.count());
      if (byObject) {
        listObjects(source, marks, from, to, solutions);
      } else if (solutions.needsSubject) {
        listSubjects(source, marks, from, to, solutions);
      } else {
        solutions.add(Ids.UNBOUND, Ids.UNBOUND, count(marks, from, to));
      }
    }
  }

  @Override
  void readMarked(Marks marks, Piece piece, Solutions solutions) {
    boolean withObjects = pattern.object().slot() >= 0;
    boolean anyPredicate = pattern.predicate().slot() >= 0;
    try (SharedTriples shared = new SharedTriples(worker, marks, piece, 0, solutions)) {
      SharedTriples.Receiver receiver =
          (subject, object) -> solutions.add(shared.subject(subject), object, 1);
      for (GroupSource source : worker.query().sources()) {
        if (marks.of(source).count() == 0 || !solutions.wanted()) {
          continue;
        }
        for (int predicate : reader.predicates(source)) {
          long id = Ids.stored(source, predicate);
          solutions.setPredicate(id);
          reader.openBySubject(source, predicate);
          shared.read(reader, source, anyPredicate ? id : Ids.UNBOUND, withObjects, true, receiver);
        }
      }
    }
  }

  /** It reads only the rows around those of marked subjects. */
  private long count(SharedSubjects marks, int from, int to) {
    reader.cursor.enter(from, to);
    long count = reader.cursor.count();
    for (int id = reader.nextShared(marks, from), end;
        id < to;
        id = reader.nextShared(marks, end)) {
      end = marks.endOfCluster(id, to);
      reader.cursor.enter(id, end);
      for (int size = reader.read(false); size > 0; size = reader.read(false)) {
        for (int at = 0; at < size; at++) {
          count -= marks.bit(reader.keys[at]);
        }
      }
    }
    return count;
  }

  private void listObjects(
      GroupSource source, SharedSubjects marks, int from, int to, Solutions solutions) {
    boolean marked = marks.count() > 0;
    reader.enter(from, to);
    for (int count; solutions.wanted() && (count = reader.read(marked)) > 0; ) {
      int size = reader.countKeys(marked ? reader.dropMarked(marks, reader.others, count) : count);
      solutions.emitAll(source, reader.others, reader.keys, reader.counts, size);
    }
  }

  private void listSubjects(
      GroupSource source, SharedSubjects marks, int from, int to, Solutions solutions) {
    boolean withObjects = solutions.needsObject;
    reader.enter(from, to);
    for (int count; solutions.wanted() && (count = reader.read(withObjects)) > 0; ) {
      int size = marks.count() > 0 ? reader.dropMarked(marks, reader.keys, count) : count;
      if (withObjects) {
        Arrays.fill(reader.counts, 0, size, 1);
      } else {
        size = reader.countKeys(size);
      }
      solutions.emitAll(source, reader.keys, reader.others, reader.counts, size);
    }
  }
}
