package io.quadsieve.sparql.expression;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.Value;
import org.jspecify.annotations.Nullable;

/** A compiled expression, or a part of one. Safe for any thread. */
@FunctionalInterface
interface Calculation {
  /** Null for a type error. */
  @Nullable Value on(Bindings row);

  /** The effective boolean value, or null for a type error. */
  default @Nullable BooleanValue truth(Bindings row) {
    Value value = on(row);
    return value == null ? null : value.truth();
  }

  /** The result as a term, or null for a type error. */
  default @Nullable Term term(Bindings row) {
    Value value = on(row);
    return value == null ? null : value.term();
  }

  /** A value, or an error, that is the same for every row. */
  record Fixed(@Nullable Value value) implements Calculation {
    @Override
    public @Nullable Value on(Bindings row) {
      return value;
    }
  }

  /** A variable. */
  record SlotRead(int slot) implements Calculation {
    @Override
    public @Nullable Value on(Bindings row) {
      return row.value(slot);
    }

    @Override
    public @Nullable Term term(Bindings row) {
      return row.term(slot);
    }
  }
}
