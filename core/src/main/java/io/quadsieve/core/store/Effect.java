package io.quadsieve.core.store;

import java.util.BitSet;

/** The triples of a batch that made a difference, and their places in it. */
public record Effect(Batch net, BitSet places) {
  static final Effect NONE = new Effect(Batch.EMPTY, new BitSet());
}
