package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** An xsd:integer, or a value of a datatype that is derived from it. */
public final class IntegerValue extends NumberValue {
  private static final int DIGITS_OF_LONG = 18;
  private static final int MOST_BITS = MOST_DIGITS * 10 / 3;

  private final long small;
  private final @Nullable BigInteger large;

  private IntegerValue(long small, @Nullable BigInteger large, @Nullable Term term) {
    super(term);
    this.small = small;
    this.large = large;
  }

  public static IntegerValue of(long value) {
    return new IntegerValue(value, null, null);
  }

  /** Null if the number has too many digits. */
  public static @Nullable IntegerValue of(BigInteger value) {
    return value.bitLength() > MOST_BITS ? null : of(value, null);
  }

  private static IntegerValue of(BigInteger value, @Nullable Term term) {
    return new IntegerValue(value.longValue(), value.bitLength() < Long.SIZE ? null : value, term);
  }

  static @Nullable IntegerValue parse(String text, @Nullable Term term) {
    int from = skipSign(text, 0);
    int digits = text.length() - from;
    if (digits == 0 || digits > MOST_DIGITS || skipDigits(text, from) < text.length()) {
      return null;
    }
    return digits <= DIGITS_OF_LONG
        ? new IntegerValue(Long.parseLong(text), null, term)
        : of(new BigInteger(text), term);
  }

  /** Whether {@link #small()} is the whole value. */
  public boolean isSmall() {
    return large == null;
  }

  public long small() {
    return small;
  }

  public BigInteger toBigInteger() {
    return large == null ? BigInteger.valueOf(small) : large;
  }

  @Override
  public double toDouble() {
    return large == null ? (double) small : large.doubleValue();
  }

  @Override
  public BigDecimal exact() {
    return large == null ? BigDecimal.valueOf(small) : new BigDecimal(large);
  }

  @Override
  public BooleanValue truth() {
    return BooleanValue.of(small != 0 || large != null);
  }

  String canonical() {
    return large == null ? Long.toString(small) : large.toString();
  }

  @Override
  Term spell() {
    return XsdType.INTEGER.literal(canonical());
  }
}
