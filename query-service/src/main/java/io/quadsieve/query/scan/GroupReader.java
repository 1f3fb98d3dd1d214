package io.quadsieve.query.scan;

import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.store.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.pruning.Sieve;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.runtime.Budget;
import io.quadsieve.query.runtime.Frame;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** One thread's access to one group: cursors, and ids to and from terms. */
final class GroupReader {
  private final GroupView group;
  private final int source;
  private final Dictionary dictionary;
  private final TermCache cache;
  private final Budget.Account account;
  private @Nullable QuadCursor across;
  private @Nullable QuadCursor inGraph;

  private @Nullable Long2IntOpenHashMap graphSlots;

  private GroupReader(Frame frame, Source source) {
    this.source = source.index();
    group = source.group();
    cache = TermCache.of(frame);
    dictionary = group.dictionary();
    account = frame.account("for a join");
  }

  static GroupReader of(Frame frame, Source source) {
    return frame.state(source, GroupReader.class, () -> new GroupReader(frame, source));
  }

  /** The id in a cursor's subject (0), predicate (1) or object (2). */
  static long at(QuadCursor cursor, int position) {
    return position == 0 ? cursor.subject() : position == 1 ? cursor.predicate() : cursor.object();
  }

  QuadCursor newCursor() {
    return group.cursor();
  }

  Range newRange() {
    return new Range(group.cursor(), account);
  }

  long idOrAny(@Nullable Term term) {
    return term == null ? QuadCursor.ANY : dictionary.id(term);
  }

  Term term(long id) {
    return cache.term(dictionary, source, id);
  }

  /** The id of the unnamed graph, or one that no quad has. */
  long unnamedGraph() {
    int slot = group.slotOf(Term.UNNAMED_GRAPH);
    return slot < 0 ? Dictionary.ABSENT : dictionary.id(group.graphName(slot));
  }

  /** The slot of the graph that the cursor's quad is in. */
  int graphOf(QuadCursor cursor) {
    if (graphSlots == null) {
      graphSlots = new Long2IntOpenHashMap();
    }
    return graphSlots.computeIfAbsent(cursor.graph(), (long id) -> group.slotOf(id));
  }

  /** The number of quads with the key, in all graphs. */
  long count(Sieve.Key key) {
    return seek(across(), key.subject(), key.predicate(), key.object());
  }

  /** A cursor of its own before the quads with the key, in all graphs; null if there are none. */
  @Nullable QuadCursor find(Sieve.Key key) {
    QuadCursor cursor = group.cursor();
    return seek(cursor, key.subject(), key.predicate(), key.object()) == 0 ? null : cursor;
  }

  /** The number of quads with the key in one graph. */
  long count(Sieve.Key key, int graph) {
    if (inGraph == null) {
      inGraph = group.cursor();
    }
    inGraph.inGraph(graph);
    return seek(inGraph, key.subject(), key.predicate(), key.object());
  }

  /** Exactly the graphs that hold the key. */
  BitSet graphsHolding(Sieve.Key key) {
    BitSet graphs = new BitSet();
    QuadCursor cursor = across();
    for (long left = count(key); left > 0 && cursor.next(); left--) {
      graphs.set(graphOf(cursor));
    }
    return graphs;
  }

  /** The id of the first graph to hold the triple, of those given or else of all; or ABSENT. */
  long firstHolder(Sieve.Key triple, @Nullable BitSet graphs) {
    QuadCursor cursor = across();
    for (long left = count(triple); left > 0 && cursor.next(); left--) {
      if (graphs == null || graphs.get(graphOf(cursor))) {
        return cursor.graph();
      }
    }
    return Dictionary.ABSENT;
  }

  private long seek(
      QuadCursor cursor, @Nullable Term subject, @Nullable Term predicate, @Nullable Term object) {
    long subjectId = idOrAny(subject);
    long objectId = subjectId == Dictionary.ABSENT ? subjectId : idOrAny(object);
    return objectId == Dictionary.ABSENT ? 0 : cursor.seek(subjectId, idOrAny(predicate), objectId);
  }

  private QuadCursor across() {
    if (across == null) {
      across = group.cursor();
    }
    return across;
  }
}
