package io.quadsieve.sparql.scan;

import io.quadsieve.core.rows.Order;
import io.quadsieve.core.store.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.Lane;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Profile;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.storage.Sieve;
import io.quadsieve.sparql.storage.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs a {@link TripleScan} in one lane. It reads terms only to tell copies of a triple apart. */
final class TripleReader {
  /** The quads that one lane takes at a time. */
  private static final int PIECE = 1 << 12;

  /** A scan of so many quads tells the joins after it how many rows are still to come. */
  private static final int LONG_SCAN = 1 << 9;

  private static final int GRAPH = 3;
  private static final long ANY = QuadCursor.ANY;

  private final TripleScan scan;
  private final Lane lane;
  private final int[] slots = new int[4];
  private final @Nullable Part[] parts;

  /** The groups that pass for the pattern's constants. A seed can only narrow them. */
  private final List<Source> candidates = new ArrayList<>();

  // These describe the present seed. Places are subject, predicate, object and graph.
  private final int[] open = new int[3];
  private final int[] wanted = new int[4];
  private int openCount;
  private int wantedCount;
  private boolean repeats;
  private boolean asSet;
  private Batch seeds = new Batch(0);
  private int seed;

  private final long[] current = new long[4];
  private final long[] waiting = new long[4];
  private long waitingCount;
  private long stepped;

  /** About how many quads match for a seed that binds nothing; -1 until they are counted. */
  private long matches = -1;

  /** The pattern in one group. */
  private final class Part {
    final Source source;
    final GroupReader reader;
    final QuadCursor cursor;
    final @Nullable BitSet graphs;
    final long unnamed;
    final long[] ids = new long[3];

    Part(Source source) {
      this.source = source;
      reader = GroupReader.of(lane, source);
      cursor = reader.newCursor();
      graphs = scan.graphsIn(source);
      unnamed = scan.nameSlot < 0 ? Dictionary.ABSENT : source.unnamedGraph();
      for (int k = 0; k < 3; k++) {
        ids[k] = source.nodeId(scan.pattern.at(k).constant());
      }
    }

    long seek() {
      lane.tick(Lane.SEEK);
      for (int k = 0; k < 3; k++) {
        if (slots[k] >= 0) {
          ids[k] = lane.terms().nodeId(source, seeds.get(seed, slots[k]));
        }
        if (ids[k] == Dictionary.ABSENT) {
          return 0;
        }
      }
      return cursor.seek(ids[0], ids[1], ids[2]);
    }
  }

  /** The quads that match in one group, and the rows of its index that they lie in. */
  private record Hit(Source source, long quads, long span) {}

  private record Hits(List<Hit> groups, @Nullable Copies copies) {}

  TripleReader(TripleScan scan, Lane lane) {
    this.scan = scan;
    this.lane = lane;
    Arrays.setAll(slots, k -> k == GRAPH ? scan.nameSlot : scan.pattern.at(k).slot());
    parts = new Part[lane.query().sources().size()];
    Sieve constants = scan.sieve(slot -> null);
    for (Source source : lane.query().filtered().passing(constants)) {
      if (scan.isInScope(source)) {
        candidates.add(source);
      }
    }
  }

  long count(Batch batch, int row) {
    seeds = batch;
    seed = row;
    if (isNarrowed()) {
      return total(find(false));
    }
    if (matches < 0) {
      matches = (long) Extrapolation.sum(candidates, source -> (double) part(source).seek());
    }
    return matches;
  }

  private boolean isNarrowed() {
    for (int k = 0; k < 3; k++) {
      if (slots[k] >= 0 && seeds.get(seed, slots[k]) != Ids.UNBOUND) {
        return true;
      }
    }
    return false;
  }

  boolean read(Batch batch, int row, Demand demand, Output output) {
    enter(batch, row, demand);
    Share share = batch.share();
    // One match settles it if nothing is wanted of it, and it either counts once or is one triple.
    boolean once = wantedCount == 0 && (asSet || (openCount == 0 && scan.nameSlot < 0));
    if (once && !Share.isOwn(share)) {
      return true;
    }
    Share dividing = once ? null : share;
    Hits hits =
        Share.agree(
            dividing,
            Hits.class,
            () -> {
              List<Hit> groups = find(once && !repeats);
              return new Hits(
                  groups,
                  groups.size() > 1 && scan.nameSlot < 0 && !asSet && !once
                      ? new Copies(lane.budget(), total(groups))
                      : null);
            });
    try {
      long quads = total(hits.groups);
      if (quads < LONG_SCAN) {
        return read(hits, once, dividing, output);
      }
      stepped = 0;
      return lane.drive(
          () -> (double) stepped / (double) quads, () -> read(hits, once, dividing, output));
    } finally {
      // What lanes share lasts as long as the query, since another may still be reading.
      if (hits.copies != null && dividing == null) {
        hits.copies.close();
      }
    }
  }

  private boolean read(Hits hits, boolean once, @Nullable Share share, Output output) {
    for (Hit hit : hits.groups) {
      if (once ? hasMatch(part(hit.source)) : !read(hit, share, hits.copies, output)) {
        return once && emit(hit.source, 1, output);
      }
    }
    return true;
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

  /** Leaves the cursor of each group that it returns before its matches. */
  private List<Hit> find(boolean oneIsEnough) {
    List<Hit> hits = new ArrayList<>(2);
    boolean narrowed = isNarrowed();
    lane.tick(2 + Math.min(candidates.size() / 2, Lane.SEEK / 2 + candidates.size() / Long.SIZE));
    for (Source source :
        narrowed
            ? lane.query().filtered().passing(scan.sieve(lane.terms().row(seeds, seed)), candidates)
            : candidates) {
      Part part = part(source);
      long quads = part.seek();
      if (quads > 0) {
        hits.add(new Hit(source, quads, part.cursor.span()));
        if (oneIsEnough && part.graphs == null && part.unnamed == Dictionary.ABSENT) {
          break;
        }
      }
    }
    return hits;
  }

  private static long total(List<Hit> hits) {
    long quads = 0;
    for (Hit hit : hits) {
      quads += hit.quads;
    }
    return quads;
  }

  private Part part(Source source) {
    Part part = parts[source.index()];
    if (part == null) {
      part = new Part(source);
      parts[source.index()] = part;
    }
    return part;
  }

  private boolean hasMatch(Part part) {
    while (part.cursor.next()) {
      if (accepts(part)) {
        return true;
      }
    }
    return false;
  }

  private boolean read(Hit hit, @Nullable Share share, @Nullable Copies copies, Output output) {
    Part part = part(hit.source);
    boolean countable = part.graphs == null && !repeats && (asSet || scan.nameSlot >= 0);
    if (countable && (wantedCount == 0 || (wantedCount == 1 && canSkip(part)))) {
      return !Share.isOwn(share) || summarise(part, output);
    }
    if (share == null) {
      return scan(part, false, copies, output);
    }
    for (long from = 0; from < hit.span; from += PIECE) {
      if (share.claim()) {
        part.seek();
        part.cursor.slice(from, from + PIECE);
        if (!scan(part, from > 0, copies, output)) {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * Whether the matches can be counted for each term of the one wanted place without reading them.
   */
  private boolean canSkip(Part part) {
    if (wanted[0] == GRAPH) {
      return openCount == 3;
    }
    // The index that a cursor picks goes on with the place after the last bound one, in a circle.
    boolean sorted =
        openCount == 1 || openCount == 3 || wanted[0] == (3 - open[0] - open[1] + 1) % 3;
    return sorted && part.unnamed == Dictionary.ABSENT;
  }

  private boolean summarise(Part part, Output output) {
    long quads = part.seek();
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
    if (openCount == 3) {
      part.cursor.seekAllBy(Order.SUBJECT + wanted[0]);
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

  private boolean scan(Part part, boolean midway, @Nullable Copies copies, Output output) {
    QuadCursor cursor = part.cursor;

    long[] last = {part.ids[0], part.ids[1], part.ids[2]};
    System.arraycopy(part.ids, 0, current, 0, 3);
    int firstLayer = -1;
    long owned = ANY;
    int owner = -1;
    while (cursor.next()) {
      if (!accepts(part)) {
        continue;
      }
      if (scan.nameSlot < 0) {
        boolean first = firstLayer < 0;
        if (!first && current[0] == last[0] && current[1] == last[1] && current[2] == last[2]) {
          cursor.skipCopies();
          continue;
        }
        System.arraycopy(current, 0, last, 0, 3);
        firstLayer = first ? (midway ? 0 : cursor.layer()) : firstLayer;
        // Copies lie side by side, but for those in an earlier layer or in another lane's piece.
        if (!asSet
            && ((first && midway) || cursor.layer() != firstLayer)
            && part.reader.firstHolder(current[0], current[1], current[2], part.graphs)
                != cursor.graph()) {
          continue;
        }
      }
      if (copies != null) {
        long telling = current[open[0] == 0 ? 0 : open[openCount - 1]];
        if (telling != owned) {
          owned = telling;
          lane.tick(2);
          owner = copies.owner(lane.terms().hash(Ids.stored(part.source, telling)), part.source);
        }
        if (owner != part.source.index()
            && !copies.admits(
                lane, scan, part.source, current, lane.query().sources().get(owner))) {
          continue;
        }
      }
      if (!gather(part.source, output)) {
        return false;
      }
    }
    long count = waitingCount;
    waitingCount = 0;
    return emit(part.source, count, output);
  }

  /** Reads the cursor's quad, and says whether it is in the dataset and fits the pattern. */
  private boolean accepts(Part part) {
    QuadCursor cursor = part.cursor;
    lane.tick(1);
    stepped++;
    Profile profile = lane.query().profile();
    if (profile != null) {
      profile.readQuads(1);
      profile.readGraph(part.source, part.reader.graphOf(cursor));
    }
    for (int i = 0; i < openCount; i++) {
      current[open[i]] = GroupReader.at(cursor, open[i]);
    }
    if (scan.nameSlot >= 0) {
      current[GRAPH] = cursor.graph();
      if (current[GRAPH] == part.unnamed) {
        return false;
      }
    }
    for (int i = 1; repeats && i < openCount; i++) {
      for (int j = 0; j < i; j++) {
        if (slots[open[i]] == slots[open[j]] && current[open[i]] != current[open[j]]) {
          return false;
        }
      }
    }
    return part.graphs == null || part.graphs.get(part.reader.graphOf(cursor));
  }

  /** Matches in a row that agree in the wanted places become one row with a weight. */
  private boolean gather(Source source, Output output) {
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

  private boolean emit(Source source, long count, Output output) {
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
