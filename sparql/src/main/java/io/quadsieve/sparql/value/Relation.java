package io.quadsieve.sparql.value;

import org.jspecify.annotations.Nullable;

/** How two values stand to each other for {@code <}, {@code <=}, {@code >} and {@code >=}. */
public enum Relation {
  LESS,
  EQUAL,
  GREATER,
  /** One of them is NaN, so all four operators are false. */
  UNORDERED;

  /** Null where the operators are an error. */
  public static @Nullable Relation between(Value left, Value right) {
    if (left instanceof NumberValue first && right instanceof NumberValue second) {
      return NumericOperations.relate(first, second);
    }
    if (left instanceof TextValue first && right instanceof TextValue second) {
      return first.language().equals(second.language()) ? of(first.compareText(second)) : null;
    }
    if (left instanceof TemporalValue first && right instanceof TemporalValue second) {
      return first.relate(second);
    }
    if (left instanceof BooleanValue first && right instanceof BooleanValue second) {
      return of(Boolean.compare(first.isTrue(), second.isTrue()));
    }
    if (left instanceof DurationValue first && right instanceof DurationValue second) {
      return first.relate(second);
    }
    return null;
  }

  static Relation of(int order) {
    return order < 0 ? LESS : order > 0 ? GREATER : EQUAL;
  }
}
