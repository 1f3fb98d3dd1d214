package io.quadsieve.query.scan;

import io.quadsieve.core.rows.Order;
import io.quadsieve.core.store.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.pruning.Position;
import io.quadsieve.query.pruning.Sieve;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.pruning.TriplePattern;
import io.quadsieve.query.runtime.Demand;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Sink;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Counts the matches of one triple pattern in the named graphs of a group, by the one place that
 * anything looks at, if any. It works on ids and makes a term for each kind, not for each quad.
 *
 * @param place 0 to 2 for the subject, predicate or object, or else GRAPH or NOWHERE
 */
record RangeSummary(Frame frame, Sieve.Key key, int place, int slot) {
  /** Kinds are passed on in lots of this size, to bound memory and to let a LIMIT end the scan. */
  static final int MOST_KINDS = 1 << 12;

  private static final int GRAPH = 3;
  private static final int NOWHERE = -1;

  /** About how many quads can be counted in the time of one seek. */
  private static final int QUADS_PER_SEEK = 24;

  /** Null if more than one place is looked at. {@code nameSlot} is -1 if the graph is not. */
  static @Nullable RangeSummary of(TriplePattern pattern, int nameSlot, Frame frame) {
    int place = nameSlot < 0 ? NOWHERE : GRAPH;
    int slot = nameSlot;
    for (int k = 0; k < 3; k++) {
      Position position = pattern.at(k);
      if (position.in(frame.row()) == null && frame.query().uses()[position.slot()] > 1) {
        if (place != NOWHERE) {
          return null;
        }
        place = k;
        slot = position.slot();
      }
    }
    return new RangeSummary(frame, Sieve.Key.of(pattern, frame.row()), place, slot);
  }

  boolean run(Source source, Demand demand, Sink sink) {
    GroupReader reader = GroupReader.of(frame, source);
    long quads = reader.count(key);
    if (place == NOWHERE) {
      int unnamed = source.group().slotOf(Term.UNNAMED_GRAPH);
      return emit(null, quads - (unnamed < 0 ? 0 : reader.count(key, unnamed)), demand, sink);
    }
    BitSet graphs = source.namedGraphs();
    if (place == GRAPH
        && (key.shape() == null || quads > (long) QUADS_PER_SEEK * graphs.cardinality())) {
      for (int graph = graphs.nextSetBit(0); graph >= 0; graph = graphs.nextSetBit(graph + 1)) {
        if (!emit(source.group().graphName(graph), reader.count(key, graph), demand, sink)) {
          return false;
        }
      }
      return true;
    }
    QuadCursor cursor = reader.find(key);
    return cursor == null || scan(cursor, reader, demand, sink);
  }

  private boolean scan(QuadCursor cursor, GroupReader reader, Demand demand, Sink sink) {
    long unnamed = reader.unnamedGraph();
    if (unnamed == Dictionary.ABSENT
        && cursor.isSortedBy(place == GRAPH ? Order.GRAPH : Order.SUBJECT + place)) {
      return skipThrough(cursor, reader, demand, sink);
    }
    Long2LongOpenHashMap counts = new Long2LongOpenHashMap();
    boolean more = true;
    while (more && cursor.next()) {
      frame.tick();
      if (unnamed == Dictionary.ABSENT || cursor.graph() != unnamed) {
        counts.addTo(place == GRAPH ? cursor.graph() : GroupReader.at(cursor, place), 1);
        more = counts.size() < MOST_KINDS || flush(counts, reader, demand, sink);
      }
    }
    return more && flush(counts, reader, demand, sink);
  }

  private boolean skipThrough(QuadCursor cursor, GroupReader reader, Demand demand, Sink sink) {
    for (long count = cursor.takeAlike(); count >= 0; count = cursor.takeAlike()) {
      if (!emit(reader.term(cursor.taken()), count, demand, sink)) {
        return false;
      }
    }
    return true;
  }

  private boolean flush(Long2LongOpenHashMap counts, GroupReader reader, Demand demand, Sink sink) {
    for (Long2LongMap.Entry kind : counts.long2LongEntrySet()) {
      if (!emit(reader.term(kind.getLongKey()), kind.getLongValue(), demand, sink)) {
        return false;
      }
    }
    counts.clear();
    return true;
  }

  private boolean emit(@Nullable Term term, long count, Demand demand, Sink sink) {
    frame.tick();
    if (count == 0) {
      return true;
    }
    if (demand == Demand.COUNTS) {
      frame.setWeight(count);
    }
    int mark = frame.mark();
    boolean more = !frame.bind(slot, term) || sink.accept();
    frame.undo(mark);
    return more;
  }
}
