package io.quadsieve.sparql.scan;

import io.quadsieve.core.rows.Order;
import io.quadsieve.core.store.view.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.sparql.column.SubjectMerge;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Profile;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.scan.HitFinder.Hit;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link TripleScan} in one worker. It reads terms only to tell copies of a triple apart.
 */
final class TripleReader {
  /** The quads that one worker takes at a time. */
  private static final int PIECE = 1 << 12;

  /** A scan of so many quads tells the joins after it how many rows are still to come. */
  private static final int LONG_SCAN = 1 << 9;

  // Quads are copied out in blocks that grow, since the reader of the rows may want only a few.
  private static final int FIRST_BLOCK = 8;
  private static final int LARGEST_BLOCK = 128;

  private static final int GRAPH = 3;
  private static final long ANY = QuadCursor.ANY;

  private final TripleScan scan;
  private final Worker worker;
  private final HitFinder finder;
  private final int[] slots = new int[4];
  private @Nullable SubjectMerge merge;

  // These describe the present seed. Places are subject, predicate, object and graph.
  private final int[] open = new int[3];
  private final int[] wanted = new int[4];
  private int openCount;
  private int wantedCount;
  private boolean repeats;
  private boolean asSet;
  private Batch seeds = new Batch(0);
  private int seed;

  private long[] block = new long[FIRST_BLOCK * Order.WIDTH];
  private final long[] current = new long[4];
  private final long[] waiting = new long[4];
  private long waitingCount;
  private long stepped;

  /** The term by which {@link Copies} last told a triple's owner, and that owner. */
  private long telling;

  private int owner;

  // The last seed that was only tested for a match, and where it had one.
  private boolean confirmedAny;
  private final long[] confirmedIds = new long[3];
  private @Nullable GroupSource confirmedIn;

  private record Hits(List<Hit> groups, @Nullable Copies copies) {}

  TripleReader(TripleScan scan, Worker worker) {
    this.scan = scan;
    this.worker = worker;
    finder = new HitFinder(scan, worker);
    Arrays.setAll(slots, k -> k == GRAPH ? scan.nameSlot : scan.pattern.at(k).slot());
  }

  HitFinder finder() {
    return finder;
  }

  /** Joins each seed with the pattern, and returns false if the sink has stopped it. */
  boolean read(Batch batch, Demand demand, Output output) {
    boolean merges = scan.readsColumns && SubjectMerge.fits(worker, scan.pattern, batch);
    IntPredicate lookUp = row -> read(batch, row, demand, output);
    boolean more = true;
    for (int from = 0, to; more && from < batch.size(); from = to) {
      to = merges ? SubjectMerge.endOfRun(scan.pattern, batch, from) : batch.size();
      if (merges && to - from >= SubjectMerge.FEWEST_SEEDS) {
        merge = merge == null ? new SubjectMerge(worker, scan.pattern) : merge;
        more = merge.join(batch, from, to, demand, output, lookUp);
      } else {
        for (int row = from; more && row < to; row++) {
          more = lookUp.test(row);
        }
      }
    }
    return more;
  }

  private boolean read(Batch batch, int row, Demand demand, Output output) {
    enter(batch, row, demand);
    Share share = batch.share();
    // One match settles it if nothing is wanted of it, and it either counts once or is one triple.
    if (wantedCount == 0 && (asSet || (openCount == 0 && scan.nameSlot < 0))) {
      return !Share.isOwn(share) || confirm(output);
    }
    Hits hits = share == null ? find() : Share.agree(share, Hits.class, this::find);
    try {
      long quads = HitFinder.total(hits.groups);
      if (quads < LONG_SCAN) {
        return read(hits, share, output);
      }
      stepped = 0;
      return worker.drive(() -> (double) stepped / (double) quads, () -> read(hits, share, output));
    } finally {
      // What workers share lasts as long as the query, since another may still be reading.
      if (hits.copies != null && share == null) {
        hits.copies.close();
      }
    }
  }

  private void enter(Batch batch, int row, Demand demand) {
    seeds = batch;
    seed = row;
    asSet = demand.asSet();
    openCount = 0;
    wantedCount = 0;
    waitingCount = 0;
    repeats = false;
    for (int k = 0; k <= GRAPH; k++) {
      if (slots[k] >= 0 && batch.get(row, slots[k]) == Ids.UNBOUND) {
        if (k < GRAPH) {
          open[openCount++] = k;
          repeats |= (k > 0 && slots[k] == slots[0]) || (k > 1 && slots[k] == slots[1]);
        }
        if (demand.needed().has(slots[k])) {
          wanted[wantedCount++] = k;
        }
      }
    }
  }

  private boolean confirm(Output output) {
    // The rows of a scan often have the same subject one after another.
    boolean asked = confirmedAny;
    for (int k = 0; k < GRAPH; k++) {
      long id = slots[k] < 0 ? Ids.UNBOUND : seeds.get(seed, slots[k]);
      asked &= id == confirmedIds[k] && (id == Ids.UNBOUND || Ids.source(id) >= 0);
      confirmedIds[k] = id;
    }
    if (!asked) {
      confirmedAny = false;
      confirmedIn = findAny();
      confirmedAny = true;
    }
    worker.tick(1);
    return confirmedIn == null || emit(confirmedIn, 1, output);
  }

  /** A group that has a match, or null. */
  private @Nullable GroupSource findAny() {
    for (Hit hit : finder.find(seeds, seed, !repeats)) {
      PatternPart part = finder.part(hit.source());
      boolean found = part.takesAll() && !repeats && worker.query().profile() == null;
      while (!found && part.cursor.next(block, 1) > 0) {
        take(part.cursor, 0);
        note(part, 1);
        found = fits(part);
        worker.tick(found ? 0 : 1);
      }
      if (found) {
        return hit.source();
      }
    }
    return null;
  }

  private Hits find() {
    List<Hit> groups = finder.find(seeds, seed, false);
    if (groups.size() < 2 || scan.nameSlot >= 0 || asSet) {
      return new Hits(groups, null);
    }
    long quads = HitFinder.total(groups);
    return new Hits(
        groups,
        new Copies(worker.budget(), open[0] == 0 ? worker.subjects().sharedAmong(quads) : quads));
  }

  private boolean read(Hits hits, @Nullable Share share, Output output) {
    for (int i = 0; i < hits.groups.size(); i++) {
      if (!read(hits.groups.get(i), share, hits.copies, output)) {
        return false;
      }
    }
    return true;
  }

  private boolean read(Hit hit, @Nullable Share share, @Nullable Copies copies, Output output) {
    PatternPart part = finder.part(hit.source());
    // A single quad has no copy in its group.
    boolean countable =
        part.graphs == null
            && !repeats
            && (asSet || scan.nameSlot >= 0 || (hit.quads() == 1 && copies == null));
    if (countable
        && (wantedCount == 0 || (wantedCount == 1 && hit.quads() > FIRST_BLOCK && canSkip(part)))) {
      if (!Share.isOwn(share)) {
        return true;
      }
      prepare(part, share);
      return summarise(part, hit.quads(), output);
    }
    if (share == null) {
      prepare(part, null);
      return scan(part, false, copies, output);
    }
    for (long from = 0; from < hit.span(); from += PIECE) {
      if (share.take()) {
        prepare(part, share);
        part.cursor.slice(from, from + PIECE);
        if (!scan(part, from > 0, copies, output)) {
          return false;
        }
      }
    }
    return true;
  }

  /** With a share, another worker may have found the hits. */
  private void prepare(PatternPart part, @Nullable Share share) {
    if (share != null) {
      worker.tick(Worker.SEEK);
      part.seek(seeds, seed);
    }
    // In the order of the one wanted place, each of its terms makes one row.
    if (openCount == 3 && wantedCount == 1 && wanted[0] != GRAPH) {
      part.cursor.seekAllBy(Order.SUBJECT + wanted[0]);
    }
  }

  /**
   * Whether the matches can be counted for each term of the one wanted place without reading them.
   */
  private boolean canSkip(PatternPart part) {
    if (wanted[0] == GRAPH) {
      return openCount == 3;
    }
    // The index that a cursor picks goes on with the place after the last bound one, in a circle.
    boolean sorted =
        openCount == 1 || openCount == 3 || wanted[0] == (3 - open[0] - open[1] + 1) % 3;
    return sorted && part.unnamed == Dictionary.ABSENT;
  }

  private boolean summarise(PatternPart part, long quads, Output output) {
    if (wantedCount == 0) {
      long unnamed =
          part.unnamed == Dictionary.ABSENT
              ? 0
              : part.reader.count(part.ids, part.source.slotOf(part.unnamed));
      return emit(part.source, quads - unnamed, output);
    }
    boolean more = true;
    if (wanted[0] == GRAPH) {
      BitSet graphs = part.source.namedGraphs();
      for (int graph = graphs.nextSetBit(0);
          more && graph >= 0;
          graph = graphs.nextSetBit(graph + 1)) {
        waiting[GRAPH] = part.source.nameOf(graph);
        more = emit(part.source, part.reader.count(part.ids, graph), output);
      }
      return more;
    }
    if (!part.cursor.isSortedBy(Order.SUBJECT + wanted[0])) {
      return scan(part, false, null, output);
    }
    for (long count = part.cursor.takeAlike();
        more && count >= 0;
        count = part.cursor.takeAlike()) {
      stepped += count;
      waiting[wanted[0]] = part.cursor.taken();
      more = emit(part.source, count, output);
    }
    return more;
  }

  private boolean scan(PatternPart part, boolean midway, @Nullable Copies copies, Output output) {
    QuadCursor cursor = part.cursor;
    boolean merges = scan.nameSlot < 0;
    boolean tests = repeats || !part.takesAll();
    int firstLayer = -1;
    long subject = ANY;
    long predicate = ANY;
    long object = ANY;
    telling = ANY;
    int most = FIRST_BLOCK;
    for (int count = cursor.next(block, most); count > 0; count = cursor.next(block, most)) {
      worker.tick(count);
      note(part, count);
      boolean copy = false;
      for (int row = 0; row < count; row++) {
        take(cursor, row);
        stepped++;
        copy = merges && current[0] == subject && current[1] == predicate && current[2] == object;
        if (copy || (tests && !fits(part))) {
          continue;
        }
        subject = current[0];
        predicate = current[1];
        object = current[2];
        boolean first = firstLayer < 0;
        firstLayer = first ? (midway ? 0 : cursor.layer()) : firstLayer;
        // Copies lie side by side, but for those in an earlier layer or in another worker's piece.
        if (merges
            && !asSet
            && ((first && midway) || cursor.layer() != firstLayer)
            && part.reader.firstHolder(subject, predicate, object, part.graphs) != current[GRAPH]) {
          continue;
        }
        if ((copies == null || passes(part.source, copies)) && !gather(part.source, output)) {
          return false;
        }
      }
      if (copy) {
        cursor.skipCopies();
      } else if (count == most && most < LARGEST_BLOCK) {
        most *= 4;
        block = block.length < most * Order.WIDTH ? new long[most * Order.WIDTH] : block;
      }
    }
    long count = waitingCount;
    waitingCount = 0;
    return emit(part.source, count, output);
  }

  /** Whether no other group passes on the present triple. */
  private boolean passes(GroupSource source, Copies copies) {
    boolean bySubject = open[0] == 0;
    long term = current[bySubject ? 0 : open[openCount - 1]];
    if (term != telling) {
      telling = term;
      owner =
          bySubject && worker.subjects().isOnlyIn(source, term)
              ? source.index()
              : copies.owner(worker.terms().hash(Ids.stored(source, term)), source);
    }
    return owner == source.index()
        || copies.admits(worker, scan, source, current, worker.query().sources().get(owner));
  }

  /** Makes a row of the block the present quad. */
  private void take(QuadCursor cursor, int row) {
    int start = row * Order.WIDTH;
    // In every index across graphs, the parts of a triple follow each other in a circle.
    int column = cursor.column(Order.SUBJECT);
    current[0] = block[start + column];
    current[1] = block[start + (column == 2 ? 0 : column + 1)];
    current[2] = block[start + (column == 0 ? 2 : column - 1)];
    current[GRAPH] = block[start + GRAPH];
  }

  private void note(PatternPart part, int count) {
    Profile profile = worker.query().profile();
    if (profile != null) {
      profile.readQuads(count);
      for (int row = 0; row < count; row++) {
        profile.readGraph(part.source, part.reader.slotOf(block[row * Order.WIDTH + GRAPH]));
      }
    }
  }

  /** Whether the present quad is in the dataset and fits the pattern. */
  private boolean fits(PatternPart part) {
    for (int i = 1; repeats && i < openCount; i++) {
      for (int j = 0; j < i; j++) {
        if (slots[open[i]] == slots[open[j]] && current[open[i]] != current[open[j]]) {
          return false;
        }
      }
    }
    return current[GRAPH] != part.unnamed
        && (part.graphs == null || part.graphs.get(part.reader.slotOf(current[GRAPH])));
  }

  /** Matches in a row that agree in the wanted places become one row with a weight. */
  private boolean gather(GroupSource source, Output output) {
    boolean alike = waitingCount > 0 && waitingCount < PIECE;
    for (int i = 0; alike && i < wantedCount; i++) {
      alike = waiting[wanted[i]] == current[wanted[i]];
    }
    if (alike) {
      waitingCount++;
      return true;
    }
    boolean more = emit(source, waitingCount, output);
    for (int i = 0; i < wantedCount; i++) {
      waiting[wanted[i]] = current[wanted[i]];
    }
    waitingCount = 1;
    return more;
  }

  private boolean emit(GroupSource source, long count, Output output) {
    if (count == 0) {
      return true;
    }
    Batch rows = output.rows();
    int row = rows.add(seeds, seed);
    for (int i = 0; i < wantedCount; i++) {
      rows.set(row, slots[wanted[i]], Ids.stored(source, waiting[wanted[i]]));
    }
    if (count > 1) {
      rows.setWeight(row, Batch.times(rows.weight(row), count));
    }
    return output.added();
  }
}
