package io.quadsieve.sparql.plan;

/** A triple pattern over the slots of a row. */
public record TriplePattern(Position subject, Position predicate, Position object) {
  public Position at(int place) {
    return place == 0 ? subject : place == 1 ? predicate : object;
  }

  public Slots slots() {
    return Slots.of(subject.slot(), predicate.slot(), object.slot());
  }
}
