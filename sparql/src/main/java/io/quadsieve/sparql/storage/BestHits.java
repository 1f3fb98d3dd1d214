package io.quadsieve.sparql.storage;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.budget.Budget;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;

/**
 * Keeps the best of the hits that it is offered, each once. One thread offers; then any may read.
 */
public final class BestHits {
  private static final int BYTES_PER_HIT = 400;

  private final int limit;
  private final Budget budget;
  private final TreeSet<Hit> hits = new TreeSet<>();

  public BestHits(int limit, Budget budget) {
    this.limit = limit;
    this.budget = budget;
  }

  public void offer(Hit hit) {
    if (limit > 0 && (!isFull() || hit.compareTo(hits.last()) < 0) && hits.add(hit)) {
      budget.reserve(bytes(hit), "for the best hits of a text search");
      if (hits.size() > limit) {
        budget.release(bytes(Objects.requireNonNull(hits.pollLast())));
      }
    }
  }

  /** Best first. */
  public List<Hit> toList() {
    return List.copyOf(hits);
  }

  /** False if no hit with this score can get in any more. */
  boolean admits(float score) {
    return limit > 0 && (!isFull() || score >= hits.last().score());
  }

  /** The same for one literal. */
  boolean admits(float score, Term literal) {
    return admits(score)
        && (!isFull()
            || score > hits.last().score()
            || Hit.compare(literal, hits.last().literal()) <= 0);
  }

  private boolean isFull() {
    return hits.size() >= limit;
  }

  private static long bytes(Hit hit) {
    return BYTES_PER_HIT + (long) hit.literal().encoded().length;
  }
}
