package io.quadsieve.core.text;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.term.Term;

/** What a text index holds: a string, and a property that has it as its object. */
public record TextEntry(Term property, Term literal) {
  /** The {@code ?PO} key of the quads that have this entry. */
  public long key() {
    return KeyPattern.PO.key(0, property.hash(), literal.hash());
  }
}
