package io.quadsieve.sparql.column;

import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;

/**
 * Turns what a scan has counted into rows, with only the variables that are needed. Solutions that
 * then look alike become one row with a weight, as far as a small cache finds them. For one thread.
 */
final class Solutions {
  private static final int CACHED = 256;

  final boolean needsSubject;
  final boolean needsObject;

  /** The seed, with the present predicate. */
  private final Batch template;

  private final Sink sink;
  private final Output output;
  private final int subjectSlot;
  private final int predicateSlot;
  private final int objectSlot;

  // By some bits of the object, for one predicate.
  private final long[] objects;
  private final long[] weights;

  private boolean more = true;

  /**
   * The pattern gives the variables. It has no object that is needed unless the scan lists those.
   */
  Solutions(Worker worker, Batch seeds, TriplePattern pattern, Demand demand, Sink sink) {
    template = seeds.slice(0, 1);
    this.sink = sink;
    output = new Output(worker, sink);
    subjectSlot = needed(pattern.subject(), demand);
    predicateSlot = needed(pattern.predicate(), demand);
    objectSlot = needed(pattern.object(), demand);
    needsSubject = subjectSlot >= 0;
    needsObject = objectSlot >= 0;
    objects = new long[needsObject && !needsSubject ? CACHED : 1];
    weights = new long[objects.length];
  }

  /** False once the sink wants no more. */
  boolean wanted() {
    return more;
  }

  /** False if the sink would drop all solutions with this subject. */
  boolean mayWantSubject(long id) {
    return !needsSubject || sink.mayWant(subjectSlot, id);
  }

  /** The solutions that follow have this predicate. */
  void setPredicate(long id) {
    if (predicateSlot >= 0 && id != template.get(0, predicateSlot)) {
      flush();
      template.set(0, predicateSlot, id);
    }
  }

  /** Takes so many solutions. An id that is not needed may be anything. */
  void add(long subject, long object, long count) {
    if (needsSubject) {
      emit(subject, object, count);
      return;
    }
    int place = (int) object & (objects.length - 1);
    if (needsObject && objects[place] != object) {
      emit(subject, objects[place], weights[place]);
      objects[place] = object;
      weights[place] = 0;
    }
    weights[place] = Batch.plus(weights[place], count);
  }

  /** The same for solutions that will not come again, and so need not wait in the cache. */
  void emit(long subject, long object, long count) {
    if (count == 0 || !more) {
      return;
    }
    Batch rows = output.rows();
    int row = rows.add(template, 0);
    if (needsSubject) {
      rows.set(row, subjectSlot, subject);
    }

    if (needsObject) {
      rows.set(row, objectSlot, object);
    }
    rows.setWeight(row, Batch.times(rows.weight(row), count));
    more = output.added();
  }

  /** The same for the first so many node ids of a group in some arrays. No count may be 0. */
  void emitAll(GroupSource source, int[] subjects, int[] objects, int[] counts, int size) {
    long base = Ids.stored(source, 0);
    for (int done = 0, length; more && done < size; done += length) {
      length = Math.min(size - done, output.room());
      Batch rows = output.rows();
      int first = rows.addCopies(template, 0, length);
      if (needsSubject) {
        rows.setColumn(first, subjectSlot, base, subjects, done);
      }
      if (needsObject) {
        rows.setColumn(first, objectSlot, base, objects, done);
      }
      rows.setWeights(first, template.weight(0), counts, done);
      more = output.added(length);
    }
  }

  /** Ends a piece of work. An ASK need not wait for the others. */
  void endPiece() {
    flush();
    more = more && output.flush();
  }

  /** Returns false if the sink has stopped it. */
  boolean finish() {
    flush();
    return output.finish(more);
  }

  private void flush() {
    for (int place = 0; place < weights.length; place++) {
      emit(Ids.UNBOUND, objects[place], weights[place]);
      weights[place] = 0;
    }
  }

  private static int needed(Position position, Demand demand) {
    return position.slot() >= 0 && demand.needed().has(position.slot()) ? position.slot() : -1;
  }
}
