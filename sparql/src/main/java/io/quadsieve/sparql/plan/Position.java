package io.quadsieve.sparql.plan;

import io.quadsieve.core.term.Term;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** One place in a pattern: a variable's slot, or else a constant and a slot of -1. */
public record Position(int slot, @Nullable Term constant) {
  public static Position of(int slot) {
    return new Position(slot, null);
  }

  public static Position of(Term constant) {
    return new Position(-1, constant);
  }

  /** The term in this place for a row; null if it is unbound. */
  public @Nullable Term in(IntFunction<@Nullable Term> row) {
    return slot < 0 ? constant : row.apply(slot);
  }
}
