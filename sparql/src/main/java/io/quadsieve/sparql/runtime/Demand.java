package io.quadsieve.sparql.runtime;

import io.quadsieve.sparql.plan.Slots;

/**
 * What the reader of some rows looks at. An operator may leave the other variables unbound.
 *
 * @param asSet whether it does not matter how often a solution comes, as long as it does
 */
public record Demand(Slots needed, boolean asSet) {
  /** Only whether there is a solution. */
  public static final Demand PRESENCE = new Demand(Slots.NONE, true);

  public Demand plus(Slots more) {
    return new Demand(needed.plus(more), asSet);
  }

  public Demand counted() {
    return new Demand(needed, false);
  }
}
