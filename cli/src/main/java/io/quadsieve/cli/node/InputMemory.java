package io.quadsieve.cli.node;

import io.quadsieve.core.memory.MemoryBudget;
import io.quadsieve.ingest.text.HeapLender;
import io.quadsieve.kafka.KafkaCalls;
import java.time.Duration;

/**
 * The part of the node's budget that the indexer and the bridge hold. Their input is acknowledged
 * already, so they are never refused: they wait a while, and then other work has to hold back.
 */
final class InputMemory implements HeapLender {
  /** A request that holds memory may itself be waiting for the record that needs it. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final MemoryBudget budget;

  /** Takes what the indexer always holds out of the budget, but leaves room for any request. */
  InputMemory(MemoryBudget budget, long indexerBytes) {
    this.budget = budget;
    budget.claim(Math.min(indexerBytes, budget.capacity() / 3));
  }

  @Override
  public void lend(long bytes, Runnable work) {
    long loan = Math.min(bytes, budget.capacity() / 2);
    try {
      if (!budget.reserve(loan, PATIENCE)) {
        budget.claim(loan);
      }
    } catch (InterruptedException e) {
      throw KafkaCalls.interrupted(e);
    }
    try {
      work.run();
    } finally {
      budget.release(loan);
    }
  }
}
