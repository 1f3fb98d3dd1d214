package io.quadsieve.sparql.runtime;

/** Takes an operator's rows. */
@FunctionalInterface
public interface Sink {
  /** May change the batch, but not keep it. False stops the operator. */
  boolean accept(Batch rows);

  /** Passes on a batch unless it is empty. */
  default boolean offer(Batch rows) {
    return rows.size() == 0 || accept(rows);
  }

  /** False only if it drops all rows with this id in the slot, so that they need not be made. */
  default boolean mayWant(int slot, long id) {
    return true;
  }
}
