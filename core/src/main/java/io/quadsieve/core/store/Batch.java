package io.quadsieve.core.store;

import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.term.Triples;
import java.util.BitSet;

/** Some triples of a change with their pattern vector, which is built once and goes with them. */
public record Batch(Triples triples, PatternVector vector) {
  public static final Batch EMPTY = of(Triples.EMPTY);

  public static Batch of(Triples triples) {
    return new Batch(triples, PatternVector.of(triples));
  }

  public int size() {
    return triples.size();
  }

  /** Returns the triples at the marked places, in their order. */
  public Batch select(BitSet places) {
    int count = places.cardinality();
    if (count == size()) {
      return this;
    }
    int[] chosen = places.stream().toArray();
    return new Batch(triples.select(chosen, count), vector.select(chosen));
  }
}
