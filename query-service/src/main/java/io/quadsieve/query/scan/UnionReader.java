package io.quadsieve.query.scan;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.store.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.pruning.Sieve;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.pruning.TriplePattern;
import io.quadsieve.query.runtime.Demand;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.sparql.dataset.FilterLevel;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the matches of a triple pattern from every group whose filter lets it through, and passes
 * on each triple once. For one thread, and not re-entrant.
 *
 * <p>Within a store, copies of a triple lie side by side. Other copies are noticed by their hash,
 * and confirmed in the indexes, so a scan of any size keeps no triples.
 */
final class UnionReader {
  private static final long ANY = QuadCursor.ANY;

  private final TriplePattern pattern;
  private final int[] slots;
  private final Frame frame;
  private final boolean[] wanted = new boolean[3];
  private final @Nullable Part[] parts;
  private final List<Part> matching = new ArrayList<>();
  private final long[] current = new long[3];
  private final int[] open = new int[3];
  private int openCount;
  private boolean whole;

  /** The pattern in one group. */
  private final class Part {
    final Source source;
    final GroupReader reader;
    final QuadCursor cursor;
    final long[] ids = new long[3];
    final @Nullable Term[] terms = new Term[3];

    Part(Source source) {
      this.source = source;
      reader = GroupReader.of(frame, source);
      cursor = reader.newCursor();
      Arrays.fill(ids, ANY);
    }

    @SuppressWarnings("ReferenceEquality") // Saves looking up the very same term again.
    long seek() {
      for (int k = 0; k < 3; k++) {
        Term term = pattern.at(k).in(frame.row());
        if (term != terms[k]) {
          terms[k] = term;
          ids[k] = reader.idOrAny(term);
        }
        if (ids[k] == Dictionary.ABSENT) {
          return 0;
        }
      }
      return cursor.seek(ids[0], ids[1], ids[2]);
    }

    boolean isInDefaultGraph() {
      BitSet graphs = source.defaultGraphs();
      return graphs == null || graphs.get(reader.graphOf(cursor));
    }
  }

  UnionReader(TriplePattern pattern, Frame frame) {
    this.pattern = pattern;
    this.frame = frame;
    slots = pattern.slots();
    parts = new Part[frame.query().sources().size()];
    for (int k = 0; k < 3; k++) {
      wanted[k] = slots[k] >= 0 && frame.query().uses()[slots[k]] > 1;
    }
  }

  /** Finds the groups with a match for the frame's row, and returns the number of quads. */
  long seek() {
    Sieve.Key key = Sieve.Key.of(pattern, frame.row());
    boolean single = key.shape() == KeyPattern.SPO;
    boolean prunes = frame.query().filters() != FilterLevel.NONE;
    matching.clear();
    long quads = 0;
    for (Source source : frame.query().sources()) {
      BitSet graphs = source.defaultGraphs();
      if ((graphs != null && graphs.isEmpty()) || (prunes && !key.mayMatch(source.group()))) {
        continue;
      }
      Part part = parts[source.index()];
      if (part == null) {
        part = new Part(source);
        parts[source.index()] = part;
      }
      long count = part.seek();
      if (count > 0) {
        matching.add(part);
        if (single && graphs == null) {
          return 1;
        }
        quads += count;
      }
    }
    return quads;
  }

  boolean run(Demand demand, Sink sink) {
    whole = demand == Demand.WHOLE;
    frame.tick();
    long quads = seek();
    if (quads == 0) {
      return true;
    }
    openCount = 0;
    for (int k = 0; k < 3; k++) {
      if (pattern.at(k).in(frame.row()) == null) {
        open[openCount++] = k;
      }
    }
    if (demand == Demand.PRESENCE) {
      return readKinds(sink);
    }
    if (quads == 1 || (matching.size() == 1 && !matching.get(0).source.isBuffered())) {
      return read(0, null, sink);
    }
    try (SeenHashes seen = new SeenHashes(quads, frame.budget())) {
      for (int i = 0; i < matching.size(); i++) {
        if (!read(i, seen, sink)) {
          return false;
        }
      }
      return true;
    }
  }

  /** Copies do no harm here, and triples that differ only where nobody looks can be skipped. */
  private boolean readKinds(Sink sink) {
    int[] watched = Arrays.stream(open, 0, openCount).filter(k -> wanted[k]).toArray();
    for (Part part : matching) {
      LongOpenHashSet recent = new LongOpenHashSet();
      while (part.cursor.next()) {
        frame.tick();
        if (!part.isInDefaultGraph()
            || (watched.length == 1 && !recent.add(GroupReader.at(part.cursor, watched[0])))) {
          continue;
        }
        if (recent.size() > RangeSummary.MOST_KINDS) {
          recent.clear();
        }
        for (int k : watched) {
          current[k] = GroupReader.at(part.cursor, k);
        }
        if (!emit(part, sink)) {
          return false;
        }
        if (watched.length == 0) {
          return true;
        }
      }
    }
    return true;
  }

  private boolean read(int index, @Nullable SeenHashes seen, Sink sink) {
    Part part = matching.get(index);
    boolean first = true;
    while (part.cursor.next()) {
      frame.tick();
      if (!part.isInDefaultGraph()) {
        continue;
      }
      boolean moved = first;
      first = false;
      for (int i = 0; i < openCount; i++) {
        long id = GroupReader.at(part.cursor, open[i]);
        moved |= id != current[open[i]];
        current[open[i]] = id;
      }
      if (moved
          && (seen == null || seen.add(hash(part)) || isFirstCopy(index))
          && !emit(part, sink)) {
        return false;
      }
      if (openCount == 0) {
        break;
      }
    }
    return true;
  }

  private long hash(Part part) {
    long hash = 0;
    for (int i = 0; i < openCount; i++) {
      hash = HashCommon.mix(hash + part.reader.term(current[open[i]]).hash());
    }
    return hash;
  }

  private boolean isFirstCopy(int index) {
    Part part = matching.get(index);
    @Nullable Term[] terms = part.terms.clone();
    for (int i = 0; i < openCount; i++) {
      terms[open[i]] = part.reader.term(current[open[i]]);
    }
    Sieve.Key triple = Sieve.Key.of(pattern, terms[0], terms[1], terms[2]);
    for (Part earlier : matching.subList(0, index)) {
      if (triple.mayMatch(earlier.source.group())
          && earlier.reader.firstHolder(triple, earlier.source.defaultGraphs())
              != Dictionary.ABSENT) {
        return false;
      }
    }
    return part.reader.firstHolder(triple, part.source.defaultGraphs()) == part.cursor.graph();
  }

  private boolean emit(Part part, Sink sink) {
    int mark = frame.mark();
    boolean compatible = true;
    for (int i = 0; compatible && i < openCount; i++) {
      int k = open[i];
      // A variable that stands twice in the pattern has two uses, and so is compared here.
      compatible = !(wanted[k] || whole) || frame.bind(slots[k], part.reader.term(current[k]));
    }
    boolean more = !compatible || sink.accept();
    frame.undo(mark);
    return more;
  }
}
