package io.quadsieve.core.grouping;

import io.quadsieve.core.grouping.UnionFind.Component;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Sequence;
import io.quadsieve.core.state.Table;
import io.quadsieve.core.term.Term;
import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectArrayMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decides which component and group each graph belongs to. It moves no data. A bucket is stored as
 * its component and the number of the graph that claimed it, and goes when that graph does, so
 * deletions leave nothing to sweep. For one thread.
 */
public final class Grouping {
  /** A group may take this many bytes, or if that is more, so many for each quad of its cap. */
  private static final long BYTE_CAP_AT_LEAST = 64L << 20;

  private static final long BYTE_CAP_PER_QUAD = 400;

  /** Merges are declined while so many wait for their graphs to move. */
  private static final int UNFINISHED_MERGES_AT_MOST = 10_000;

  private static final int NO_GROUP = 0;

  /** How large a graph is, with its bytes as a store would hold them. */
  public record Size(long quads, long bytes) {}

  private record Merge(long turn, long component) {}

  private final KeyValueState state;
  private final Sequence sequence;
  private final long cap;
  private final long byteCap;
  private final IntToLongFunction bytesOfGroup;
  private final UnionFind forest;
  private final Deque<Merge> unfinishedMerges = new ArrayDeque<>();
  private long merges;

  public Grouping(
      KeyValueState state, Sequence sequence, long cap, IntToLongFunction bytesOfGroup) {
    this.state = state;
    this.sequence = sequence;
    this.cap = cap;
    this.bytesOfGroup = bytesOfGroup;
    byteCap = Math.max(BYTE_CAP_AT_LEAST, Math.min(cap, Integer.MAX_VALUE) * BYTE_CAP_PER_QUAD);
    forest = new UnionFind(state);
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
    long quads = size.quads;
    if (previous != null) {
      resize(previous, -quads);
    }
    long[] claims = new long[buckets.length];
    Long2ObjectArrayMap<@Nullable Component> roots = new Long2ObjectArrayMap<>();
    for (int band = 0; band < buckets.length; band++) {
      byte[] bucket = state.get(Table.BUCKET.key(buckets[band]));
      claims[band] = bucket == null ? 0 : Table.number(bucket, 0);
      if (bucket != null && !roots.containsKey(claims[band])) {
        roots.put(claims[band], forest.find(claims[band]));
      }
    }
    List<Component> joined = new ArrayList<>();
    Component target = unite(roots.values(), size, joined);
    if (target == null) {
      int home = previous == null ? NO_GROUP : previous.group();
      int group =
          home != NO_GROUP && hasRoom(home, quads, 0)
              ? home
              : groupToPack(size, buckets.length > 0);
      target = new Component(sequence.next(), group, 0);
    }
    forest.resize(target, quads);
    if (previous != null) {
      release(graph, number, previous);
    }
    for (int band = 0; band < buckets.length; band++) {
      byte[] key = Table.BUCKET.key(buckets[band]);
      if (!joined.contains(roots.get(claims[band]))
          || (previous != null && state.get(key) == null)) {
        state.put(key, Table.value(target.id(), number));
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
    return 2 * kept >= Math.max(former.length, buckets.length) && hasRoom(placement.group(), 0, 0);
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
      if (isClaimedBy(bucket, number)) {
        state.delete(Table.BUCKET.key(bucket));
      }
    }
  }

  /**
   * Returns some graphs whose component was merged into another; none when all merges are finished.
   * Each must be passed to {@link #detachStraggler} before the next call.
   */
  public List<Term> stragglers(int limit) {
    List<Term> graphs = new ArrayList<>();
    // In turn, so that a node goes only after the nodes that point to it.
    while (graphs.isEmpty() && !unfinishedMerges.isEmpty()) {
      Merge merge = unfinishedMerges.getFirst();
      state.scan(
          Table.MEMBER.key(merge.component),
          (key, value) ->
              graphs.add(Term.ofEncoded(Table.suffix(key, 1))) && graphs.size() < limit);
      if (graphs.isEmpty()) {
        forest.forget(merge.component);
        state.delete(Table.MERGE.key(merge.turn));
        unfinishedMerges.removeFirst();
      }
    }
    return graphs;
  }

  /** Takes a straggler out of the merged component, even if the changelog has lost its record. */
  public void detachStraggler(Term graph) {
    state.delete(Table.MEMBER.key(graph.encoded(), unfinishedMerges.getFirst().component));
  }

  /** Attaches a graph to the root of its component, and returns where it now belongs. */
  public Placement follow(Term graph, long number, Placement placement) {
    Component root = root(placement);
    state.put(Table.MEMBER.key(graph.encoded(), root.id()), new byte[1]);
    for (long bucket : placement.buckets()) {
      if (isClaimedBy(bucket, number)) {
        state.put(Table.BUCKET.key(bucket), Table.value(root.id(), number));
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

  /**
   * Picks the largest similar component with room, and merges smaller ones into it up to the cap.
   */
  private @Nullable Component unite(
      Iterable<@Nullable Component> similar, Size size, List<Component> joined) {
    List<Component> candidates = new ArrayList<>();
    for (Component component : similar) {
      if (component != null && !candidates.contains(component)) {
        candidates.add(component);
      }
    }
    candidates.sort(Comparator.comparingLong(Component::quads).reversed());
    Component target = null;
    for (Component candidate : candidates) {
      if (target == null) {
        if (hasRoom(candidate.group(), size.quads, size.bytes)) {
          target = candidate;
          joined.add(candidate);
        }
      } else if (unfinishedMerges.size() < UNFINISHED_MERGES_AT_MOST
          && (candidate.group() == target.group()
              || hasRoom(
                  target.group(), candidate.quads() + size.quads, bytes(candidate) + size.bytes))) {
        target = forest.union(target, candidate);
        joined.add(candidate);
        Merge merge = new Merge(sequence.next(), candidate.id());
        state.put(Table.MERGE.key(merge.turn), Table.value(merge.component));
        unfinishedMerges.add(merge);
        merges++;
      }
    }
    return target;
  }

  /** Returns the fullest group that still takes new components, or else an unused one. */
  private int groupToPack(Size size, boolean componentsGrow) {
    // Half of each group is kept for the graphs that will join the components already there.
    int parts = componentsGrow ? 2 : 1;
    int best = NO_GROUP;
    long bestQuads = 0;
    for (Int2LongMap.Entry group : forest.quadsByGroup().int2LongEntrySet()) {
      long groupQuads = group.getLongValue();
      if (groupQuads > bestQuads
          && groupQuads < cap / parts
          && bytesOfGroup.applyAsLong(group.getIntKey()) < byteCap / parts
          && hasRoom(group.getIntKey(), size.quads, size.bytes)) {
        best = group.getIntKey();
        bestQuads = groupQuads;
      }
    }
    if (best == NO_GROUP) {
      do {
        best++;
      } while (forest.quadsByGroup().containsKey(best));
    }
    return best;
  }

  private boolean hasRoom(int group, long quads, long bytes) {
    long present = forest.quadsByGroup().get(group);
    return present == 0
        || (present + quads <= cap && bytesOfGroup.applyAsLong(group) + bytes <= byteCap);
  }

  /** Takes the component's quads to be as large as the others of its group. */
  private long bytes(Component component) {
    long groupQuads = Math.max(1, forest.quadsByGroup().get(component.group()));
    return bytesOfGroup.applyAsLong(component.group()) / groupQuads * component.quads();
  }

  private boolean isClaimedBy(long bucket, long number) {
    byte[] value = state.get(Table.BUCKET.key(bucket));
    return value != null && Table.number(value, 1) == number;
  }

  /** If the changelog has lost the component, it starts anew. Only grouping suffers from that. */
  private Component root(Placement placement) {
    Component root = forest.find(placement.component());
    return root != null ? root : new Component(placement.component(), placement.group(), 0);
  }
}
