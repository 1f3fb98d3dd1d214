package io.quadsieve.core.grouping;

import io.quadsieve.core.grouping.UnionFind.Component;
import java.util.Comparator;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** Says how much room the groups have, and picks groups for components. For one thread. */
final class Packing {
  static final int NO_GROUP = 0;

  /** A group may take this many bytes, or if that is more, so many for each quad of its cap. */
  private static final long BYTE_CAP_AT_LEAST = 64L << 20;

  private static final long BYTE_CAP_PER_QUAD = 400;

  /** A component gets a group of its own once it fills one part in so many. */
  private static final int OWNER_FROM_PART = 16;

  /** It must take several graphs to get there, or nothing says that more will come. */
  private static final int OWNER_FROM_GRAPHS = 4;

  /** Past so many owned groups under half full, owners share, so that groups stay large. */
  private static final int THIN_GROUPS_AT_MOST = 64;

  private final UnionFind forest;
  private final long cap;
  private final long byteCap;
  private final IntToLongFunction bytesOfGroup;
  private int lastShared = NO_GROUP;

  Packing(UnionFind forest, long cap, IntToLongFunction bytesOfGroup) {
    this.forest = forest;
    this.cap = cap;
    this.bytesOfGroup = bytesOfGroup;
    byteCap = Math.max(BYTE_CAP_AT_LEAST, Math.min(cap, Integer.MAX_VALUE) * BYTE_CAP_PER_QUAD);
  }

  boolean hasRoom(int group, long quads, long bytes) {
    long present = quads(group);
    return present == 0
        || (present + quads <= cap && bytesOfGroup.applyAsLong(group) + bytes <= byteCap);
  }

  boolean isFilledBy(int group, long quads) {
    return quads > cap && quads == quads(group);
  }

  /** Takes the component's quads to be as large as the others of its group. */
  long bytes(Component component) {
    long groupQuads = Math.max(1, quads(component.group()));
    return bytesOfGroup.applyAsLong(component.group()) / groupQuads * component.quads();
  }

  /** Whether a component that a graph of this size has just joined should own a group. */
  boolean deservesGroup(Component component, Grouping.Size joined) {
    return !component.owner()
        && component.quads() >= OWNER_FROM_GRAPHS * joined.quads()
        && (component.quads() * OWNER_FROM_PART >= cap
            || bytes(component) * OWNER_FROM_PART >= byteCap);
  }

  /** Whether it can own the group it is in: it is most of that, and thin groups are few. */
  boolean canKeepGroup(Component component) {
    return 4 * component.quads() >= 3 * quads(component.group())
        && thinGroups().length < THIN_GROUPS_AT_MOST;
  }

  /** Returns the fullest shared group that still takes new components, or else an unused one. */
  int sharedGroup(Grouping.Size size, boolean componentsGrow) {
    // Half of each group is kept for the graphs that will join the components already there.
    int parts = componentsGrow ? 2 : 1;
    IntPredicate open =
        group ->
            !forest.isOwned(group)
                && isUnder(group, parts)
                && hasRoom(group, size.quads(), size.bytes());
    if (quads(lastShared) == 0 || !open.test(lastShared)) {
      lastShared =
          groups(open).boxed().max(Comparator.comparingLong(this::quads)).orElseGet(this::unused);
    }
    return lastShared;
  }

  /** Returns a group for an owner of this size. */
  int ownedGroup(long quads, long bytes) {
    int[] thin = thinGroups();
    return IntStream.of(thin)
        .filter(group -> thin.length >= THIN_GROUPS_AT_MOST && hasRoom(group, quads, bytes))
        .boxed()
        .min(Comparator.comparingLong(this::quads))
        .orElseGet(this::unused);
  }

  private int[] thinGroups() {
    return groups(group -> forest.isOwned(group) && isUnder(group, 2)).toArray();
  }

  private IntStream groups(IntPredicate wanted) {
    return forest.quadsByGroup().keySet().intStream().filter(wanted);
  }

  private boolean isUnder(int group, int parts) {
    return quads(group) < cap / parts && bytesOfGroup.applyAsLong(group) < byteCap / parts;
  }

  private long quads(int group) {
    return forest.quadsByGroup().get(group);
  }

  private int unused() {
    int group = NO_GROUP + 1;
    while (quads(group) > 0) {
      group++;
    }
    return group;
  }
}
