package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;

/** Gives a sort fewer rows: DISTINCT goes first where it can, and a LIMIT tells it when to stop. */
final class SortShortening {
  private SortShortening() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(SortShortening::apply);
    if (result instanceof Modifier.Distinct distinct
        && distinct.input() instanceof Modifier.Sort sort
        && sort.own().within(distinct.keys())) {
      return sort.on(distinct.on(sort.input()));
    }
    if (result instanceof Modifier.Slice slice
        && slice.input() instanceof Modifier.Sort sort
        && slice.limit() <= Long.MAX_VALUE - slice.offset()) {
      return slice.on(new Modifier.Sort(sort.input(), sort.keys(), slice.offset() + slice.limit()));
    }
    return result;
  }
}
