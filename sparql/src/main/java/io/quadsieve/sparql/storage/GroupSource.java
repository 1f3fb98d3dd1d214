package io.quadsieve.sparql.storage;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.rows.BaseTable;
import io.quadsieve.core.rows.TermSections;
import io.quadsieve.core.store.view.ColumnCursor;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.store.view.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.TripleTermPattern;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.dataset.FilterLevel;
import it.unimi.dsi.fastutil.longs.LongIterator;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One group as one query sees it, and the engine's only door to storage: candidates for keys, a
 * cursor that scans and counts, and terms for ids. It has only the graphs that the caller may read.
 * Thread-safe; nobody changes the sets it gives.
 */
public final class GroupSource {
  private final int index;
  private final int shard;
  private final GroupView group;
  private final BaseTable store;
  private final DatasetDescription dataset;
  private final FilterLevel filters;
  private final Searches searches;
  private final boolean discreet;
  private volatile @Nullable BitSet named;
  private volatile @Nullable BitSet merged;

  /** {@code index} is the source's place among those of the query. */
  public GroupSource(
      int index,
      int shard,
      GroupView group,
      DatasetDescription dataset,
      FilterLevel filters,
      Searches searches) {
    this.index = index;
    this.shard = shard;
    this.group = group;
    store = group.generation().table();
    this.dataset = dataset;
    this.filters = filters;
    this.searches = searches;
    discreet = dataset.isDiscreet();
  }

  public int index() {
    return index;
  }

  public int shard() {
    return shard;
  }

  /** A group's own id would tell how many others there are. */
  public int groupId() {
    return discreet ? index : group.id();
  }

  /**
   * The group's size, which a scan passes through. Only a discreet query leaves out hidden quads.
   */
  public long quads() {
    return discreet ? group.quadsOfItsGraphs() : group.quads();
  }

  /** The size of the graph in a slot. */
  public long quadsIn(int slot) {
    return group.content(slot).quads();
  }

  /** All the group's readable named graphs, whether they are in the query's dataset or not. */
  public BitSet storedNamedGraphs() {
    return group.namedGraphs();
  }

  /** The first level of the sieve: false only if no graph of the group holds the key. */
  public boolean mayHold(KeyPattern shape, long key) {
    return filters == FilterLevel.NONE
        || (discreet ? !group.graphsThatMayHold(key).isEmpty() : group.mayHold(shape, key));
  }

  /**
   * The same for a subject or an object, by the filters that {@link GroupSources} reads in bulk.
   */
  boolean mayHoldTerm(long key) {
    return !isShelved() || group.mayHoldTerm(key);
  }

  /** Whether the query asks those filters. */
  boolean isShelved() {
    return filters != FilterLevel.NONE && !discreet;
  }

  public boolean isDiscreet() {
    return discreet;
  }

  public boolean isFiltered() {
    return filters != FilterLevel.NONE;
  }

  Searches searches() {
    return searches;
  }

  GroupView group() {
    return group;
  }

  /** The second level: clears the slots of the graphs that lack one of the keys. */
  public void keepHolders(BitSet graphs, long... keys) {
    if (filters == FilterLevel.BOTH) {
      graphs.and(group.graphsThatMayHold(keys));
    }
  }

  /**
   * At least as many as {@link #tripleTerms} gives. A discreet query must not ask, since the index
   * covers hidden graphs too.
   */
  public long countTripleTerms(TripleTermPattern pattern) {
    return group.countTripleTerms(pattern);
  }

  /** The node ids of the triple terms that match. Some may be in no quad that the query sees. */
  public LongIterator tripleTerms(TripleTermPattern pattern) {
    return group.tripleTerms(pattern);
  }

  public QuadCursor cursor() {
    return group.cursor();
  }

  /** The group's own id for the term, {@link Dictionary#ABSENT}, or for null the wildcard. */
  public long nodeId(@Nullable Term term) {
    return term == null ? QuadCursor.ANY : group.dictionary().id(term);
  }

  public Term term(long nodeId) {
    return group.dictionary().term(nodeId);
  }

  /** The {@link Term#hash} of a term. */
  public long hash(long nodeId) {
    return group.dictionary().hash(nodeId);
  }

  /** The kind of a term, or null if that takes reading it. */
  public Term.@Nullable Kind knownKind(long nodeId) {
    return store.kind(nodeId);
  }

  /** Tells the group's store from every other, for the ids that have a {@link #knownKind}. */
  public long storeSerial() {
    return store.serial();
  }

  /** The sections of the ids that have a {@link #knownKind}, if any has. */
  public @Nullable TermSections sections() {
    return store.sections();
  }

  /** Whether the ids up to this one compare as {@code ORDER BY} compares their terms. */
  public boolean isInOrder(long nodeId) {
    Term.Kind kind = knownKind(nodeId);
    return kind != null && kind != Term.Kind.TYPED && kind != Term.Kind.TRIPLE;
  }

  /** As {@link ColumnCursor#predicates}. */
  public int[] predicates() {
    return ColumnCursor.predicates(group);
  }

  public long openBySubject(ColumnCursor cursor, long predicate, long object) {
    return cursor.openBySubject(group, predicate, object);
  }

  public long openByObject(ColumnCursor cursor, long predicate) {
    return cursor.openByObject(group, predicate);
  }

  /** The graph's slot, or -1 if the group does not hold it. */
  public int slotOf(Term name) {
    return group.slotOf(name);
  }

  public int slotOf(long nodeId) {
    return group.slotOf(nodeId);
  }

  /** The node id of the name of the graph in a slot. */
  public long nameOf(int slot) {
    return nodeId(group.graphName(slot));
  }

  /** The node id of the unnamed graph, or one that no quad has. */
  public long unnamedGraph() {
    int slot = group.slotOf(Term.UNNAMED_GRAPH);
    return slot < 0 ? Dictionary.ABSENT : nameOf(slot);
  }

  /** The slots of the graphs that GRAPH may match. */
  public BitSet namedGraphs() {
    BitSet known = named;
    if (known == null) {
      known = group.namedGraphs();
      List<Term> listed = dataset.namedGraphs();
      if (listed != null) {
        known.and(slotsOf(listed));
      }
      named = known;
    }
    return known;
  }

  public boolean seesAllNamedGraphs() {
    return dataset.namedGraphs() == null;
  }

  /** The slots of the graphs that belong to the default graph; null if all do. */
  public @Nullable BitSet defaultGraphs() {
    List<Term> listed = dataset.defaultGraphs();
    if (listed != null && merged == null) {
      BitSet slots = slotsOf(listed);
      if (listed.contains(DatasetDescription.UNION_GRAPH)) {
        slots.or(group.namedGraphs());
      }
      merged = slots;
    }
    return merged;
  }

  private BitSet slotsOf(List<Term> names) {
    BitSet slots = new BitSet();
    for (Term name : names) {
      int slot = group.slotOf(name);
      if (slot >= 0) {
        slots.set(slot);
      }
    }
    return slots;
  }

  /** A copy that may be changed. BitSet.clone() trims the original, which others may be reading. */
  public static BitSet copy(BitSet graphs) {
    BitSet copy = new BitSet(graphs.length());
    copy.or(graphs);
    return copy;
  }
}
