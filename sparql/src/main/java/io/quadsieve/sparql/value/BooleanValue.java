package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/** An xsd:boolean. */
public final class BooleanValue extends Value {
  public static final BooleanValue TRUE = new BooleanValue(true, null);
  public static final BooleanValue FALSE = new BooleanValue(false, null);

  private final boolean value;

  private BooleanValue(boolean value, @Nullable Term term) {
    super(term);
    this.value = value;
  }

  public static BooleanValue of(boolean value) {
    return value ? TRUE : FALSE;
  }

  static @Nullable BooleanValue parse(String text, @Nullable Term term) {
    return switch (text) {
      case "true", "1" -> new BooleanValue(true, term);
      case "false", "0" -> new BooleanValue(false, term);
      default -> null;
    };
  }

  public boolean isTrue() {
    return value;
  }

  @Override
  public BooleanValue truth() {
    return of(value);
  }

  @Override
  Term spell() {
    return XsdType.BOOLEAN.literal(Boolean.toString(value));
  }
}
