package io.quadsieve.sparql.plan;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.budget.Budget;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Code that yields rows: a SERVICE, a property function, a text search. It is part of a plan, so it
 * is immutable and safe for any thread.
 */
public interface TableFunction {
  /** The slots of its columns, each once. */
  int[] slots();

  /** Those that every row binds. */
  Slots certain();

  /** Whether its rows depend on the terms it is given. If not, it is called once for a query. */
  boolean takesArguments();

  /** The columns that other patterns must bind before it is called. */
  default Slots required() {
    return Slots.NONE;
  }

  /** Whether its rows depend on nothing but the terms that it is given. */
  default boolean isPure() {
    return false;
  }

  /** The same function for one query, during which it may remember its rows. */
  default TableFunction forOneQuery() {
    return this;
  }

  /**
   * About how many rows a call gives. Infinity says that an argument is missing, and makes a join
   * run its other operands first.
   */
  double estimate(@Nullable Term[] given);

  /**
   * Passes rows to the sink until it returns false. {@code given} has a term for each column that
   * is already bound; rows that disagree with it are dropped.
   */
  void call(@Nullable Term[] given, Budget budget, Predicate<@Nullable Term[]> sink);

  String describe();
}
