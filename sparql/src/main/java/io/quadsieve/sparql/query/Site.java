package io.quadsieve.sparql.query;

import io.quadsieve.sparql.operator.Substitution;
import io.quadsieve.sparql.operator.Surroundings;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;

/**
 * Where in a plan a node is compiled.
 *
 * @param entry the variables that its seeds may bind
 * @param active the slot of the active graph, or -1 outside GRAPH
 * @param substitution the variables that are replaced by terms here
 * @param beforeLateral those that were replaced outside the nearest lateral join
 * @param alone whether it gets one seed, which binds nothing but its surroundings
 * @param repeatable whether its rows must come in the same order each time, as a slice is cut from
 *     them
 */
record Site(
    Slots entry,
    int active,
    Substitution substitution,
    Substitution beforeLateral,
    boolean alone,
    boolean repeatable) {
  static final Site ROOT =
      new Site(Slots.NONE, -1, Substitution.NONE, Substitution.NONE, true, false);

  /** For a node whose seeds are rows that may also bind these variables. */
  Site after(Slots bound) {
    return new Site(entry.plus(bound), active, substitution, beforeLateral, false, repeatable);
  }

  Site hiding(Slots hidden) {
    return new Site(entry.minus(hidden), active, substitution, beforeLateral, alone, repeatable);
  }

  /** For a node that is evaluated by itself, or for some terms of these keys. */
  Site apart(Slots keys) {
    return new Site(keys, active, substitution, beforeLateral, keys.isEmpty(), repeatable);
  }

  Site inGraph(int slot, int name) {
    return new Site(entry.plus(name), slot, substitution, beforeLateral, false, repeatable);
  }

  Site substituting(Substitution now, Substitution sealed) {
    return new Site(entry, active, now, sealed, alone, repeatable);
  }

  Site repeatable(boolean value) {
    return new Site(entry, active, substitution, beforeLateral, alone, value);
  }

  Surroundings surroundingsOf(Plan plan) {
    return new Surroundings(
        active >= 0 && Scoping.readsActiveGraph(plan) ? active : -1,
        substitution.copies().isEmpty()
            ? substitution
            : substitution.only(Scoping.sensitive(plan)));
  }
}
