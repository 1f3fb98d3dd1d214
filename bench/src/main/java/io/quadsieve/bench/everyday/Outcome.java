package io.quadsieve.bench.everyday;

import io.quadsieve.bench.client.Answer;
import io.quadsieve.bench.measure.QueryTimer;
import org.jspecify.annotations.Nullable;

/** What one system made of one query: an answer and its median time, or the reason for none. */
record Outcome(@Nullable Answer answer, double millis, String failure) {
  static Outcome failed(String failure) {
    return new Outcome(null, Double.NaN, failure);
  }

  boolean timedOut() {
    return failure.equals(QueryTimer.TIMED_OUT);
  }

  /** Whether both have an answer, and those agree at least so far. */
  boolean agrees(Outcome other, Answer.Agreement least) {
    return answer != null
        && other.answer != null
        && answer.compareWith(other.answer).compareTo(least) <= 0;
  }
}
