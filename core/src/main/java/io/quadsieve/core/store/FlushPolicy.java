package io.quadsieve.core.store;

import java.time.Duration;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Says when a group's store is rewritten, and when the write buffer is spilled to runs instead. A
 * store is rewritten only once a fixed share of it has changed, so that the work stays in
 * proportion to the change.
 */
record FlushPolicy(long bufferBytes) {
  private static final long QUIET_NANOS = Duration.ofSeconds(2).toNanos();
  private static final double SHARE = 0.5;

  /** When nothing else is going on, it pays to give queries fewer layers and the disk back. */
  private static final double SHARE_WHEN_IDLE = 0.125;

  // A group that is still being written to would soon be due again, so its change must be large.
  private static final long BUSY_FROM_BYTES = 48 << 20;
  private static final long PRESSED_FROM_BYTES = 16 << 20;

  /** Every rewrite has a fixed cost, here counted as so many bytes. */
  private static final double FIXED_COST_BYTES = 4 << 20;

  boolean isPressed(long heapBytes) {
    return heapBytes > bufferBytes / 2;
  }

  boolean isQuiet(long nanosSinceChange) {
    return nanosSinceChange > QUIET_NANOS;
  }

  /** Returns the group whose rewrite achieves most for its cost, among those that are due. */
  @Nullable Group toRewrite(Collection<Group> groups, boolean pressed, boolean idle) {
    Group best = null;
    double bestGain = 0;
    for (Group group : groups) {
      long changed = group.changedBytes();
      boolean due =
          changed >= (idle ? SHARE_WHEN_IDLE : SHARE) * group.storedBytes()
              && (changed >= (pressed ? PRESSED_FROM_BYTES : BUSY_FROM_BYTES)
                  || (!pressed && isQuiet(group.quietNanos())));
      double gain = (changed + group.heapBytes()) / (group.bytes() + FIXED_COST_BYTES);
      if (due && gain > bestGain) {
        best = group;
        bestGain = gain;
      }
    }
    return best;
  }
}
