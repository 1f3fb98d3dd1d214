package io.quadsieve.sparql.plan;

/** Finds the variables that a plan needs bound before it runs. */
public final class Arguments {
  private Arguments() {}

  /** The arguments of table functions and list walks that only the rest of the query can bind. */
  public static Slots openIn(Plan plan) {
    if (plan instanceof Plan.Call call) {
      return call.function().required();
    }
    if (plan instanceof Plan.Search search) {
      return search.pattern().given();
    }
    if (plan instanceof Plan.Closure path && path.anchored() && path.steps() >= 0) {
      return Slots.of(path.subject().slot());
    }
    if (plan instanceof Plan.Binary join) {
      Slots right = openIn(join.right());
      return openIn(join.left())
          .plus(right.isEmpty() ? right : right.minus(join.left().possible()));
    }
    return Slots.union(plan.inputs(), Arguments::openIn);
  }
}
