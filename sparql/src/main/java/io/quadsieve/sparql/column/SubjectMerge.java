package io.quadsieve.sparql.column;

import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.function.IntPredicate;

/**
 * Joins seeds with a pattern by merging, where their subjects are rising ids of one group. A scan
 * of columns gives its rows in that order, so a chain of patterns needs no seek for each link. For
 * one worker.
 */
public final class SubjectMerge {
  /** Fewer seeds than this do not pay for opening the columns. */
  public static final int FEWEST_SEEDS = 16;

  /**
   * More than a table's probe, so that a join which merges the same rows over and over builds one.
   */
  private static final int WORK_PER_REPEATED_SEED = 6;

  private final Worker worker;
  private final int subjectSlot;
  private final int objectSlot;
  private final ColumnReader reader;

  /** The highest subject so far. Ids rise from group to group too, as a scan takes them. */
  private long furthest;

  // The triples that have been read, and the next of them.
  private int filled;
  private int at;
  private boolean listsObjects;

  public SubjectMerge(Worker worker, TriplePattern pattern) {
    this.worker = worker;
    subjectSlot = pattern.subject().slot();
    objectSlot = pattern.object().slot();
    reader = new ColumnReader(worker, pattern, false);
  }

  /** For a pattern that {@link PatternScan} takes: whether these seeds may have a run to merge. */
  public static boolean fits(Worker worker, TriplePattern pattern, Batch seeds) {
    return seeds.size() >= FEWEST_SEEDS
        && seeds.share() == null
        && pattern.predicate().slot() < 0
        && worker.query().filtered().haveColumns();
  }

  /** The end of the seeds from one on that can be merged together, which is at least that one. */
  public static int endOfRun(TriplePattern pattern, Batch seeds, int from) {
    int subject = pattern.subject().slot();
    int object = pattern.object().slot();
    int source = Ids.source(seeds.get(from, subject));
    long last = -1;
    int end = from;
    for (; source >= 0 && end < seeds.size(); end++) {
      long id = seeds.get(end, subject);
      if (Ids.source(id) != source
          || Ids.local(id) <= last
          || (object >= 0 && seeds.get(end, object) != Ids.UNBOUND)) {
        break;
      }
      last = Ids.local(id);
    }
    return Math.max(from + 1, end);
  }

  /**
   * Joins one run of seeds, and returns false if the sink has stopped it.
   *
   * @param lookUp joins one seed, whose triples may lie in other groups
   */
  public boolean join(
      Batch seeds, int from, int to, Demand demand, Output output, IntPredicate lookUp) {
    GroupSource source = worker.query().sources().get(Ids.source(seeds.get(from, subjectSlot)));
    int first = subject(seeds, from);
    int end = subject(seeds, to - 1) + 1;
    reader.openBySubject(source);
    boolean dense =
        reader.cursor.enter(first, end) <= (long) ColumnReader.TRIPLES_PER_SEEK * (to - from);
    if (dense) {
      reader.enter(first, end);
    }
    if (seeds.get(from, subjectSlot) <= furthest) {
      worker.tick((long) WORK_PER_REPEATED_SEED * (to - from));
    }
    furthest = Math.max(furthest, seeds.get(to - 1, subjectSlot));
    listsObjects = objectSlot >= 0 && demand.needed().has(objectSlot);
    filled = 0;
    at = 0;
    boolean more = true;
    for (int seed = from; more && seed < to; seed++) {
      int subject = subject(seeds, seed);
      boolean found = dense && skipTo(subject);
      if (dense && !found && worker.subjects().isExclusive(source, subject)) {
        // Its only group lacks the triple.
        continue;
      }
      boolean local = found && worker.subjects().isOnlyIn(source, subject);
      more = local ? emit(source, seeds, seed, output) : lookUp.test(seed);
    }
    return more;
  }

  private int subject(Batch seeds, int seed) {
    return (int) Ids.local(seeds.get(seed, subjectSlot));
  }

  /** Passes over the triples of lower subjects, and says whether the next has this one. */
  private boolean skipTo(int subject) {
    while (true) {
      while (at < filled && reader.keys[at] < subject) {
        at++;
      }
      if (at < filled) {
        return reader.keys[at] == subject;
      }
      at = 0;
      filled = reader.read(listsObjects);
      if (filled == 0) {
        return false;
      }
    }
  }

  private boolean emit(GroupSource source, Batch seeds, int seed, Output output) {
    int subject = subject(seeds, seed);
    Batch rows = output.rows();
    long triples = 0;
    for (; skipTo(subject); at++) {
      triples++;
      if (listsObjects) {
        rows.set(rows.add(seeds, seed), objectSlot, Ids.stored(source, reader.others[at]));
        if (!output.added()) {
          return false;
        }
      }
    }
    if (listsObjects) {
      return true;
    }
    int row = rows.add(seeds, seed);
    rows.setWeight(row, Batch.times(rows.weight(row), triples));
    return output.added();
  }
}
