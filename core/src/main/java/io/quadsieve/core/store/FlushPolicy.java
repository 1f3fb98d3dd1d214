package io.quadsieve.core.store;

import io.quadsieve.core.store.run.Delta;
import java.time.Duration;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Says when a group's store is rewritten, and when the write buffer is spilled to runs instead. A
 * store is rewritten only once a fixed share of it has changed, so that the work stays in
 * proportion to the change.
 *
 * @param leastChangeBytes a group that is still being written to would soon be due again, so its
 *     change must be this large under pressure, or after a short pause, and else three times as
 *     large
 * @param quickRows the shard's writer replays at most so many rows itself at the end of a rewrite
 * @param quietNanos a group or a shard is idle after so long without a change
 */
record FlushPolicy(long bufferBytes, long leastChangeBytes, long quickRows, long quietNanos) {

  private static final double SHARE = 0.5;

  /** When nothing else is going on, it pays to give queries fewer layers and the disk back. */
  private static final double SHARE_WHEN_IDLE = 0.125;

  /** A store of this size takes a second or two to write. */
  private static final long QUICK_STORE_BYTES = 64 << 20;

  /** Every rewrite has a fixed cost, here counted as so many bytes. */
  private static final double FIXED_COST_BYTES = 4 << 20;

  /** A large group that is being loaded stacks up so many runs before any is written again. */
  private static final int RUNS_DURING_LOAD = 12;

  FlushPolicy(long bufferBytes) {
    this(bufferBytes, 16 << 20, 1 << 15, Duration.ofSeconds(2).toNanos());
  }

  /** Whether a spill is due, if a running rewrite will free so much of the heap that is in use. */
  boolean needsSpill(long heapBytes, long beingRewritten) {
    return isPressed(heapBytes - beingRewritten) || heapBytes > bufferBytes / 4 * 3;
  }

  /**
   * Whether a rewrite may read a group's heap runs. It keeps them on the heap until it ends, even
   * if they are spilled meanwhile, so a long rewrite may take only few.
   */
  boolean mayRewriteFromHeap(Group group) {
    return group.heapBytes() <= bufferBytes / 8 * (group.bytes() <= QUICK_STORE_BYTES ? 5 : 2);
  }

  long heapForSuccessor() {
    return bufferBytes / 4;
  }

  boolean isQuickToReplay(Delta delta) {
    return delta.rows() <= quickRows && delta.savedBytes() <= heapForSuccessor();
  }

  boolean isPressed(long heapBytes) {
    return heapBytes > bufferBytes / 2;
  }

  boolean isQuiet(long nanosSinceChange) {
    return nanosSinceChange > quietNanos;
  }

  /** Whether a spill may merge the group's new run with older ones. */
  boolean mergesRuns(Group group) {
    return !isBeingLoaded(group) || group.savedRuns() >= RUNS_DURING_LOAD;
  }

  /** Whether a successor with a small store would have to replay a whole load to catch up. */
  boolean isOvertaken(Group successor, Group group) {
    return successor.storedBytes() <= QUICK_STORE_BYTES && isBeingLoaded(group);
  }

  /** A load that has filled a group moves on. To write its store at once saves spilling it. */
  private boolean isLeftBehind(Group group) {
    return group.quietNanos() > quietNanos / 20;
  }

  /** Such a group has no garbage to lose, and what is written now would soon be written again. */
  private boolean isBeingLoaded(Group group) {
    return group.bytes() > QUICK_STORE_BYTES
        && !isQuiet(group.nanosSinceGrowth())
        && group.isOnlyGrowing();
  }

  /** Returns the group whose rewrite achieves most for its cost, among those that are due. */
  @Nullable Group toRewrite(Collection<Group> groups, boolean pressed, boolean idle) {
    Group best = null;
    double bestGain = 0;
    for (Group group : groups) {
      long changed = group.changedBytes();
      boolean due =
          changed >= (idle ? SHARE_WHEN_IDLE : SHARE) * group.storedBytes()
              && (changed >= (pressed || isLeftBehind(group) ? 1 : 3) * leastChangeBytes
                  || (!pressed && isQuiet(group.quietNanos())));
      if (best == null && !pressed && group.isOutdated()) {
        // With no gain, so that it is packed only while nothing else is due.
        best = group;
      }
      double gain = (changed + group.heapBytes()) / (group.bytes() + FIXED_COST_BYTES);
      if (due
          && gain > bestGain
          && (!isBeingLoaded(group) || group.savedRuns() > RUNS_DURING_LOAD)) {
        best = group;
        bestGain = gain;
      }
    }
    return best;
  }
}
