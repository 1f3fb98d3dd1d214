package io.quadsieve.query.live;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.memory.MemoryBudget;
import java.util.concurrent.atomic.AtomicLong;

/** Counts what subscriptions hold, here and in the node's budget. Safe for any thread. */
final class LiveMemory {
  private final MemoryBudget node;
  private final LiveSettings settings;
  private final AtomicLong kept = new AtomicLong();
  private final AtomicLong queued = new AtomicLong();

  LiveMemory(MemoryBudget node, LiveSettings settings) {
    this.node = node;
    this.settings = settings;
  }

  /** Takes room for plans, answers and clients, or with a negative number gives it back. */
  void keep(long bytes) {
    long room = settings.memory() - settings.answerLimit();
    if (kept.addAndGet(bytes) > room && bytes > 0) {
      kept.addAndGet(-bytes);
      throw new QuadsieveException(
          Fault.LIMIT,
          "this node's subscriptions have used up their memory; see --subscription-memory");
    }
    count(bytes);
  }

  /** The same for events. They are never refused, but shed when {@link #queuedShare} passes 1. */
  void queue(long bytes) {
    queued.addAndGet(bytes);
    count(bytes);
  }

  double queuedShare() {
    return (double) queued.get() / (double) settings.answerLimit();
  }

  long answerLimit() {
    return settings.answerLimit();
  }

  long used() {
    return kept.get() + queued.get();
  }

  private void count(long bytes) {
    if (bytes > 0) {
      node.claim(bytes);
    } else if (bytes < 0) {
      node.release(-bytes);
    }
  }
}
