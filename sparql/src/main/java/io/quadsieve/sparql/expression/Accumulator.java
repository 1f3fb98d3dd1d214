package io.quadsieve.sparql.expression;

import io.quadsieve.sparql.value.Value;
import org.jspecify.annotations.Nullable;

/** The running result of one aggregate for one group. One thread uses it at a time. */
public interface Accumulator {
  /** Takes in a value as often as {@code weight} says. Null stands for an error. */
  void add(@Nullable Value value, long weight);

  /** Takes in all that another accumulator of the same aggregate has seen, as later rows. */
  void merge(Accumulator later);

  /** Null for an error. */
  @Nullable Value result();

  /** Estimates the bytes of heap that it holds. */
  long footprint();
}
