package io.quadsieve.sparql.scan;

import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the groups in which a {@link TripleScan} has matches for a seed. For one worker. */
final class HitFinder {
  /** The work of a seek with the group's own ids, which is often near the last one. */
  private static final int LOCAL_SEEK = 3;

  private final TripleScan scan;
  private final Worker worker;
  private final int[] slots = new int[3];
  private final @Nullable PatternPart[] parts;

  /** The groups that pass for the pattern's constants. A seed can only narrow them. */
  private final List<GroupSource> candidates = new ArrayList<>();

  private final BitSet isCandidate = new BitSet();

  /** About how many quads match for a seed that binds nothing; -1 until they are counted. */
  private long matches = -1;

  /** The quads that match in one group, and the rows of its index that they lie in. */
  record Hit(GroupSource source, long quads, long span) {}

  HitFinder(TripleScan scan, Worker worker) {
    this.scan = scan;
    this.worker = worker;
    Arrays.setAll(slots, k -> scan.pattern.at(k).slot());
    parts = new PatternPart[worker.query().sources().size()];
    for (GroupSource source : worker.query().filtered().passing(scan.sieve(slot -> null))) {
      if (scan.isInScope(source)) {
        candidates.add(source);
        isCandidate.set(source.index());
      }
    }
  }

  static long total(List<Hit> hits) {
    long quads = 0;
    for (int i = 0; i < hits.size(); i++) {
      quads += hits.get(i).quads;
    }
    return quads;
  }

  long count(Batch seeds, int seed) {
    if (isNarrowed(seeds, seed)) {
      return total(find(seeds, seed, false));
    }
    if (matches < 0) {
      matches =
          (long)
              Extrapolation.sum(
                  candidates,
                  source -> {
                    worker.tick(Worker.SEEK);
                    return (double) part(source).seek(seeds, seed);
                  });
    }
    return matches;
  }

  /**
   * So many matches at even distances, with their parts of the triple. The dataset may lack some.
   */
  Batch sample(Batch seeds, int seed, int count) {
    List<Hit> hits = find(seeds, seed, false);
    long rows = hits.stream().mapToLong(Hit::span).sum();
    Batch drawn = new Batch(seeds.width());
    long before = 0;
    int next = 0;
    for (Hit hit : hits) {
      PatternPart part = part(hit.source);
      for (long at;
          next < count && (at = (2L * next + 1) * rows / (2L * count) - before) < hit.span;
          next++) {
        worker.tick(Worker.SEEK);
        part.seek(seeds, seed);
        part.cursor.slice(at, at + 1);
        if (part.cursor.next()) {
          int row = drawn.add(seeds, seed);
          long[] ids = {part.cursor.subject(), part.cursor.predicate(), part.cursor.object()};
          for (int k = 0; k < ids.length; k++) {
            if (slots[k] >= 0) {
              drawn.set(row, slots[k], Ids.stored(hit.source, ids[k]));
            }
          }
        }
      }
      before += hit.span;
    }
    return drawn;
  }

  /** Leaves the cursor of each group that it returns before its matches. */
  List<Hit> find(Batch seeds, int seed, boolean oneIsEnough) {
    int origin = slots[0] < 0 || candidates.isEmpty() ? -1 : Ids.source(seeds.get(seed, slots[0]));
    if (origin < 0) {
      worker.tick(sieving());
      return search(seeds, seed, oneIsEnough, null, null, false);
    }
    // A subject is likeliest to have more triples in the group that it was read from.
    PatternPart home = part(worker.query().sources().get(origin));
    worker.tick(LOCAL_SEEK);
    // This saves counted work, so it is only for a scan whose order need not repeat.
    if (scan.readsColumns
        && !isCandidate.get(origin)
        && worker.subjects().isExclusive(home.source, Ids.local(seeds.get(seed, slots[0])))) {
      return List.of();
    }
    long quads = home.seek(seeds, seed);
    Hit own =
        quads > 0 && isCandidate.get(origin)
            ? new Hit(home.source, quads, home.cursor.span())
            : null;
    boolean local = home.cursor.knowsSubject();
    if ((own != null && oneIsEnough && home.takesAll())
        || (local && worker.subjects().isOnlyIn(home.source, home.ids[0]))) {
      return own == null ? List.of() : List.of(own);
    }
    worker.tick(local ? 0 : sieving());
    return search(seeds, seed, oneIsEnough, home.source, own, local);
  }

  PatternPart part(GroupSource source) {
    PatternPart part = parts[source.index()];
    if (part == null) {
      part = new PatternPart(scan, worker, source);
      parts[source.index()] = part;
    }
    return part;
  }

  /**
   * Asks the filters, and then the groups that pass. For a {@code local} subject a miss counts as
   * no work, so that the count is the same whether or not {@link LocalSubjects} has spared the
   * search.
   */
  private List<Hit> search(
      Batch seeds,
      int seed,
      boolean oneIsEnough,
      @Nullable GroupSource home,
      @Nullable Hit own,
      boolean local) {
    List<Hit> hits = new ArrayList<>(2);
    for (GroupSource source :
        isNarrowed(seeds, seed)
            ? worker
                .query()
                .filtered()
                .passing(scan.sieve(worker.terms().row(seeds, seed)), candidates)
            : candidates) {
      if (source.equals(home)) {
        if (own != null) {
          hits.add(own);
        }
        continue;
      }
      PatternPart part = part(source);
      long quads = part.seek(seeds, seed);
      worker.tick(local && quads == 0 && source.isFiltered() ? 0 : Worker.SEEK);
      if (quads > 0) {
        hits.add(new Hit(source, quads, part.cursor.span()));
        if (oneIsEnough && part.takesAll()) {
          break;
        }
      }
    }
    return hits;
  }

  private int sieving() {
    return 2 + Math.min(candidates.size() / 2, Worker.SEEK / 2 + candidates.size() / Long.SIZE);
  }

  private boolean isNarrowed(Batch seeds, int seed) {
    for (int slot : slots) {
      if (slot >= 0 && seeds.get(seed, slot) != Ids.UNBOUND) {
        return true;
      }
    }
    return false;
  }
}
