package io.quadsieve.sparql.value;

import com.fasterxml.jackson.core.io.NumberInput;
import com.fasterxml.jackson.core.io.NumberOutput;
import io.quadsieve.core.term.Term;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** An xsd:double, or an xsd:float, which a double holds exactly. */
public final class FloatingValue extends NumberValue {
  private final double value;
  private final boolean single;

  private FloatingValue(double value, boolean single, @Nullable Term term) {
    super(term);
    this.value = value;
    this.single = single;
  }

  public static FloatingValue of(double value) {
    return new FloatingValue(value, false, null);
  }

  /** Rounds to an xsd:float if {@code single}. */
  static FloatingValue of(double value, boolean single) {
    return new FloatingValue(single ? (float) value : value, single, null);
  }

  static @Nullable FloatingValue parse(String text, boolean single, @Nullable Term term) {
    int end = skipDecimal(text);
    if (end < 0) {
      return switch (text) {
        case "NaN" -> new FloatingValue(Double.NaN, single, term);
        case "INF", "+INF" -> new FloatingValue(Double.POSITIVE_INFINITY, single, term);
        case "-INF" -> new FloatingValue(Double.NEGATIVE_INFINITY, single, term);
        default -> null;
      };
    }
    if (end < text.length()) {
      int exponent = skipSign(text, end + 1);
      if ((text.charAt(end) != 'e' && text.charAt(end) != 'E')
          || exponent == text.length()
          || skipDigits(text, exponent) < text.length()) {
        return null;
      }
    }
    double value =
        single ? NumberInput.parseFloat(text, true) : NumberInput.parseDouble(text, true);
    return new FloatingValue(value, single, term);
  }

  /** Whether this is an xsd:float. */
  public boolean isSingle() {
    return single;
  }

  @Override
  public double toDouble() {
    return value;
  }

  @Override
  public BigDecimal exact() {
    return new BigDecimal(value);
  }

  @Override
  public boolean isFinite() {
    return Double.isFinite(value);
  }

  @Override
  public BooleanValue truth() {
    return BooleanValue.of(value != 0 && !Double.isNaN(value));
  }

  /** The shortest form that reads back as this value. Java 17's own is sometimes longer. */
  String shortest() {
    if (Double.isInfinite(value)) {
      return value > 0 ? "INF" : "-INF";
    }
    return single ? NumberOutput.toString((float) value, true) : NumberOutput.toString(value, true);
  }

  /** The form that XPath's cast to a string gives. */
  String asString() {
    if (value == 0 || !isFinite()) {
      return value != 0 ? shortest() : 1 / value < 0 ? "-0" : "0";
    }
    BigDecimal decimal = new BigDecimal(shortest()).stripTrailingZeros();
    int exponent = decimal.precision() - decimal.scale() - 1;
    if (exponent >= -6 && exponent < 6) {
      return decimal.toPlainString();
    }
    String mantissa = decimal.movePointLeft(exponent).toPlainString();
    return mantissa + (mantissa.indexOf('.') < 0 ? ".0E" : "E") + exponent;
  }

  /** A double gets an exponent, so that the form is also a double of SPARQL and Turtle. */
  @Override
  Term spell() {
    String text = shortest();
    return single
        ? XsdType.FLOAT.literal(text)
        : XsdType.DOUBLE.literal(isFinite() && text.indexOf('E') < 0 ? text + "e0" : text);
  }
}
