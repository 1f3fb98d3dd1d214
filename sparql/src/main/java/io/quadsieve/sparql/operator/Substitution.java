package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Ids;
import java.util.HashMap;
import java.util.Map;

/**
 * The variables that an enclosing EXISTS or lateral join has replaced by terms. Each has a second
 * slot that keeps the replacing term, or stays unbound if the outer row had none.
 */
public record Substitution(Map<Integer, Integer> copies) {
  public static final Substitution NONE = new Substitution(Map.of());

  public Slots variables() {
    return Slots.of(copies.keySet().stream().mapToInt(Integer::intValue).toArray());
  }

  public Slots copySlots() {
    return Slots.of(copies.values().stream().mapToInt(Integer::intValue).toArray());
  }

  public Substitution only(Slots variables) {
    Map<Integer, Integer> kept = new HashMap<>(copies);
    kept.keySet().removeIf(variable -> !variables.has(variable));
    return new Substitution(kept);
  }

  public Substitution plus(Substitution inner) {
    Map<Integer, Integer> all = new HashMap<>(copies);
    all.putAll(inner.copies);
    return new Substitution(all);
  }

  /** The id that replaces the variable in a row, if any does. */
  long replacement(Batch rows, int row, int variable) {
    Integer copy = copies.isEmpty() ? null : copies.get(variable);
    return copy == null ? Ids.UNBOUND : rows.get(row, copy);
  }

  /** Makes what each row binds now the replacement. */
  void record(Batch rows) {
    copies.forEach(
        (variable, copy) -> {
          for (int row = 0; row < rows.size(); row++) {
            rows.set(row, copy, rows.get(row, variable));
          }
        });
  }

  /** Binds the variables of a row to their replacements. */
  void apply(Batch rows, int row) {
    copies.forEach((variable, copy) -> rows.set(row, variable, rows.get(row, copy)));
  }
}
