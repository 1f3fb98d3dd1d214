package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** An xsd:decimal. */
public final class DecimalValue extends NumberValue {
  private final BigDecimal value;
  private final double nearest;

  private DecimalValue(BigDecimal value, @Nullable Term term) {
    super(term);
    this.value = value;
    // Stored decimals are compared often. Computed ones mostly are not, and rounding is slow.
    this.nearest = term == null ? Double.NaN : value.doubleValue();
  }

  /** Null if the number has too many digits. */
  public static @Nullable DecimalValue of(BigDecimal value) {
    return value.scale() > MOST_DIGITS || value.precision() - value.scale() > MOST_DIGITS
        ? null
        : new DecimalValue(value, null);
  }

  static @Nullable DecimalValue parse(String text, @Nullable Term term) {
    return text.length() <= 2 * MOST_DIGITS + 2 && skipDecimal(text) == text.length()
        ? new DecimalValue(new BigDecimal(text), term)
        : null;
  }

  /** XSD 1.1's canonical form, which has no point in a whole number. */
  static String canonical(BigDecimal value) {
    String text = value.toPlainString();
    if (value.scale() <= 0) {
      return value.signum() == 0 ? "0" : text;
    }
    int end = text.length();
    while (text.charAt(end - 1) == '0') {
      end--;
    }
    return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end);
  }

  @Override
  public double toDouble() {
    return Double.isNaN(nearest) ? value.doubleValue() : nearest;
  }

  @Override
  public BigDecimal exact() {
    return value;
  }

  @Override
  public BooleanValue truth() {
    return BooleanValue.of(value.signum() != 0);
  }

  /** The point stays, so that the form is also a decimal of SPARQL and Turtle. */
  @Override
  Term spell() {
    String text = canonical(value);
    return XsdType.DECIMAL.literal(text.indexOf('.') < 0 ? text + ".0" : text);
  }
}
