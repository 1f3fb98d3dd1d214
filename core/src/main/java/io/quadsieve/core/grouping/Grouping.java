package io.quadsieve.core.grouping;

import io.quadsieve.core.grouping.UnionFind.Component;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Sequence;
import io.quadsieve.core.state.Table;
import io.quadsieve.core.term.Term;
import it.unimi.dsi.fastutil.longs.Long2IntArrayMap;
import it.unimi.dsi.fastutil.longs.Long2IntMap;
import it.unimi.dsi.fastutil.longs.Long2LongArrayMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decides which component and group each graph belongs to. It moves no data. A bucket is stored as
 * its component and the number of the graph that owns it, and goes when that graph does, so
 * deletions leave nothing to sweep. For one thread.
 */
public final class Grouping {

  /** Merges are declined while so many wait for their graphs to move. */
  private static final int UNFINISHED_MERGES_AT_MOST = 10_000;

  /** How large a graph is, with its bytes as a store would hold them. */
  public record Size(long quads, long bytes) {}

  private record Merge(long turn, long component) {}

  private final KeyValueState state;
  private final Sequence sequence;
  private final RecentEntries owners;
  private final UnionFind forest;
  private final Packing packing;
  private final Deque<Merge> unfinishedMerges = new ArrayDeque<>();
  private long merges;

  /**
   * The first merge's straggler that was detached last. A scan from the start would pass all those
   * that are deleted.
   */
  private byte[] lastDetached = new byte[0];

  public Grouping(
      KeyValueState state, Sequence sequence, long cap, IntToLongFunction bytesOfGroup) {
    this.state = state;
    this.sequence = sequence;
    owners = new RecentEntries(state, Table.BUCKET);
    forest = new UnionFind(state);
    packing = new Packing(forest, cap, bytesOfGroup);
    state.scan(
        Table.MERGE.key(),
        (key, value) ->
            unfinishedMerges.add(
                new Merge(Table.number(Table.suffix(key, 0), 0), Table.number(value, 0))));
  }

  /**
   * Places a graph, and counts its quads into its component.
   *
   * @param previous where the graph is, if it is placed again
   */
  public Placement place(
      Term graph, long number, Size size, long[] buckets, @Nullable Placement previous) {
    if (previous != null) {
      resize(previous, -size.quads);
    }
    long[] named = new long[buckets.length];
    // For each bucket, the component that would take the graph. Most buckets name the same one.
    Long2LongArrayMap heirs = new Long2LongArrayMap();
    Long2IntArrayMap votes = new Long2IntArrayMap();
    for (int band = 0; band < buckets.length; band++) {
      byte[] bucket = owners.get(buckets[band]);
      named[band] = bucket == null ? UnionFind.NONE : Table.number(bucket, 0);
      long heir = heirs.computeIfAbsent(named[band], (long component) -> heir(component, size));
      votes.put(heir, votes.get(heir) + 1);
    }
    votes.remove(UnionFind.NONE);
    Component target = forest.resize(choose(votes, size, buckets.length, previous), size.quads);
    if (previous != null) {
      release(graph, number, previous);
    }
    if (buckets.length > 0 && packing.deservesGroup(target, size)) {
      target = promote(target);
    }
    for (int band = 0; band < buckets.length; band++) {
      long heir = heirs.get(named[band]);
      boolean outdated = heir == UnionFind.NONE || (heir == target.id() && heir != named[band]);
      if (outdated || (previous != null && owners.get(buckets[band]) == null)) {
        owners.put(buckets[band], Table.value(target.id(), number));
      }
    }
    state.put(Table.MEMBER.key(graph.encoded(), target.id()), new byte[1]);
    return new Placement(target.id(), target.group(), buckets);
  }

  /**
   * Whether a graph that now has these buckets can stay: it has kept half, and its group has room.
   */
  public boolean stillFits(Placement placement, long[] buckets) {
    long[] former = placement.buckets();
    int kept = 0;
    for (int band = 0; band < Math.min(former.length, buckets.length); band++) {
      kept += former[band] == buckets[band] ? 1 : 0;
    }
    return 2 * kept >= Math.max(former.length, buckets.length)
        && packing.hasRoom(placement.group(), 0, 0);
  }

  /** Whether a graph is too large to share a group, and has one to itself. It has nowhere to go. */
  public boolean fillsGroup(Placement placement, long quads) {
    return packing.isFilledBy(placement.group(), quads);
  }

  /** Counts a change in a graph's size into its component. */
  public void resize(Placement placement, long change) {
    if (change != 0) {
      Component root = root(placement);
      forest.resize(root, Math.max(change, -root.quads()));
    }
  }

  /** Takes a graph whose quads are no longer counted out of its component and its buckets. */
  public void release(Term graph, long number, Placement placement) {
    state.delete(Table.MEMBER.key(graph.encoded(), placement.component()));
    for (long bucket : placement.buckets()) {
      if (isOwnedBy(bucket, number)) {
        owners.delete(bucket);
      }
    }
  }

  /**
   * Returns some graphs whose component was merged into another; none when all merges are finished.
   * Each must in turn be passed to {@link #detachStraggler} before the next call.
   */
  public List<Term> stragglers(int limit) {
    List<Term> graphs = new ArrayList<>();
    // In turn, so that a node goes only after the nodes that point to it.
    while (graphs.isEmpty() && !unfinishedMerges.isEmpty()) {
      Merge merge = unfinishedMerges.getFirst();
      state.scanFrom(
          Table.MEMBER.key(merge.component),
          Table.MEMBER.key(lastDetached, merge.component),
          (key, value) ->
              graphs.add(Term.ofEncoded(Table.suffix(key, 1))) && graphs.size() < limit);
      if (graphs.isEmpty()) {
        forest.forget(merge.component);
        state.delete(Table.MERGE.key(merge.turn));
        unfinishedMerges.removeFirst();
        lastDetached = new byte[0];
      }
    }
    return graphs;
  }

  /** Takes a straggler out of the merged component, even if the changelog has lost its record. */
  public void detachStraggler(Term graph) {
    lastDetached = graph.encoded();
    state.delete(Table.MEMBER.key(lastDetached, unfinishedMerges.getFirst().component));
  }

  /** Attaches a graph to the root of its component, and returns where it now belongs. */
  public Placement follow(Term graph, long number, Placement placement) {
    Component root = root(placement);
    state.put(Table.MEMBER.key(graph.encoded(), root.id()), new byte[1]);
    for (long bucket : placement.buckets()) {
      if (isOwnedBy(bucket, number)) {
        owners.put(bucket, Table.value(root.id(), number));
      }
    }
    return new Placement(root.id(), root.group(), placement.buckets());
  }

  public boolean hasUnfinishedMerges() {
    return !unfinishedMerges.isEmpty();
  }

  public long components() {
    return forest.components();
  }

  /** The quads that all components account for. */
  public long quads() {
    return forest.quads();
  }

  /** The unions since this object was made. */
  public long merges() {
    return merges;
  }

  /** Follows the successors of a bucket's component to one with room, or else to the last. */
  private long heir(long component, Size size) {
    Component first = forest.find(component);
    Component heir = first;
    int steps = 0;
    while (heir != null && !hasRoom(heir, size)) {
      Component next = forest.find(heir.successor());
      // A successor is always younger, but it may since have been merged into an older one.
      if (next == null || next.id() <= heir.id()) {
        break;
      }
      heir = next;
      steps++;
    }
    if (first != null && heir != null && steps > 1) {
      forest.setSuccessor(first, heir.id());
    }
    return heir == null ? UnionFind.NONE : heir.id();
  }

  /**
   * Picks the component that most buckets name, or a new one. Another that half of the buckets name
   * is merged into it. Merging on less would chain unlike graphs into one component.
   */
  private Component choose(Long2IntMap votes, Size size, int bands, @Nullable Placement previous) {
    List<Component> candidates = new ArrayList<>();
    for (long id : votes.keySet().toLongArray()) {
      candidates.add(Objects.requireNonNull(forest.find(id)));
    }
    candidates.sort(
        Comparator.<Component>comparingInt(candidate -> votes.get(candidate.id()))
            .thenComparingLong(Component::quads)
            .reversed());
    if (candidates.isEmpty()) {
      return begin(size, bands, previous, false);
    }
    Component target = candidates.get(0);
    if (!hasRoom(target, size)) {
      Component successor = begin(size, bands, previous, target.owner());
      forest.setSuccessor(target, successor.id());
      return successor;
    }
    for (Component other : candidates.subList(1, candidates.size())) {
      if (2 * votes.get(other.id()) >= bands
          && unfinishedMerges.size() < UNFINISHED_MERGES_AT_MOST
          && (other.group() == target.group()
              || packing.hasRoom(
                  target.group(), other.quads() + size.quads, packing.bytes(other) + size.bytes))) {
        target = merge(target, other);
        merges++;
      }
    }
    return target;
  }

  private Component begin(Size size, int bands, @Nullable Placement previous, boolean owner) {
    int group;
    if (owner) {
      group = packing.ownedGroup(size.quads, size.bytes);
    } else if (previous != null && packing.hasRoom(previous.group(), size.quads, 0)) {
      group = previous.group();
    } else {
      group = packing.sharedGroup(size, bands > 0);
    }
    return Component.empty(sequence.next(), group, owner);
  }

  /** Left in shared groups, all kinds of graph would fill them together, in order of arrival. */
  private Component promote(Component component) {
    if (packing.canKeepGroup(component)) {
      return forest.makeOwner(component);
    }
    int group = packing.ownedGroup(component.quads(), packing.bytes(component));
    return merge(Component.empty(sequence.next(), group, true), component);
  }

  /** The graphs of the other component follow in the background. */
  private Component merge(Component target, Component other) {
    Merge merge = new Merge(sequence.next(), other.id());
    state.put(Table.MERGE.key(merge.turn), Table.value(merge.component));
    unfinishedMerges.add(merge);
    return forest.union(target, other);
  }

  private boolean hasRoom(Component component, Size size) {
    return packing.hasRoom(component.group(), size.quads, size.bytes);
  }

  private boolean isOwnedBy(long bucket, long number) {
    byte[] value = owners.get(bucket);
    return value != null && Table.number(value, 1) == number;
  }

  /** If the changelog has lost the component, it starts anew. Only grouping suffers from that. */
  private Component root(Placement placement) {
    Component root = forest.find(placement.component());
    return root != null ? root : Component.empty(placement.component(), placement.group(), false);
  }
}
