package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A duration: a number of months and a number of seconds, which never differ in sign. */
public final class DurationValue extends Value {
  private static final Pattern SYNTAX =
      Pattern.compile(
          "(-)?P(?=.)(?:(\\d+)Y)?(?:(\\d+)M)?(?:(\\d+)D)?"
              + "(?:T(?=.)(?:(\\d+)H)?(?:(\\d+)M)?(?:(\\d+(?:\\.\\d*)?|\\.\\d+)S)?)?");
  private static final BigDecimal MOST_MONTHS = BigDecimal.valueOf(10_000_000_000L);
  private static final BigDecimal MOST_SECONDS = BigDecimal.TEN.pow(18);

  /** XSD orders two durations if they are in that order after each of these days. */
  private static final List<LocalDate> REFERENCES =
      List.of(
          LocalDate.of(1696, 9, 1),
          LocalDate.of(1697, 2, 1),
          LocalDate.of(1903, 3, 1),
          LocalDate.of(1903, 7, 1));

  private final XsdType type;
  private final long months;
  private final BigDecimal seconds;

  private DurationValue(XsdType type, long months, BigDecimal seconds, @Nullable Term term) {
    super(term);
    this.type = type;
    this.months = months;
    this.seconds = seconds;
  }

  public static @Nullable DurationValue ofSeconds(BigDecimal seconds) {
    return of(XsdType.DAY_TIME_DURATION, BigDecimal.ZERO, seconds, null);
  }

  /** Null if the parts differ in sign or are too large. {@code months} is a whole number. */
  static @Nullable DurationValue of(
      XsdType type, BigDecimal months, BigDecimal seconds, @Nullable Term term) {
    return months.signum() * seconds.signum() < 0
            || months.abs().compareTo(MOST_MONTHS) > 0
            || seconds.abs().compareTo(MOST_SECONDS) > 0
            || seconds.scale() > NumberValue.MOST_DIGITS
        ? null
        : new DurationValue(type, months.longValue(), seconds, term);
  }

  static @Nullable DurationValue parse(String text, XsdType type, @Nullable Term term) {
    Matcher parts = SYNTAX.matcher(text);
    if (text.length() > NumberValue.MOST_DIGITS || !parts.matches()) {
      return null;
    }
    boolean anyMonths = parts.start(2) >= 0 || parts.start(3) >= 0;
    boolean anySeconds = parts.start(4) >= 0 || text.indexOf('T') >= 0;
    if (type == XsdType.DAY_TIME_DURATION
        ? anyMonths
        : type == XsdType.YEAR_MONTH_DURATION && anySeconds) {
      return null;
    }
    int sign = parts.start(1) < 0 ? 1 : -1;
    BigDecimal months = part(parts, 2, 12 * sign).add(part(parts, 3, sign));
    BigDecimal seconds =
        part(parts, 4, TemporalValue.DAY * sign)
            .add(part(parts, 5, 3600 * sign))
            .add(part(parts, 6, 60 * sign))
            .add(part(parts, 7, sign));
    return of(type, months, seconds, term);
  }

  private static BigDecimal part(Matcher parts, int group, int unit) {
    String digits = parts.group(group);
    return digits == null
        ? BigDecimal.ZERO
        : new BigDecimal(digits).multiply(BigDecimal.valueOf(unit));
  }

  XsdType type() {
    return type;
  }

  /** All the months, those of the years included. */
  public long months() {
    return months;
  }

  /** All the seconds, those of the days, hours and minutes included. */
  public BigDecimal seconds() {
    return seconds;
  }

  boolean isEqualTo(DurationValue other) {
    return months == other.months && seconds.compareTo(other.seconds) == 0;
  }

  /** Null where the order depends on the lengths of months, as for P1M and P30D. */
  @Nullable Relation relate(DurationValue other) {
    if (months == other.months) {
      return Relation.of(seconds.compareTo(other.seconds));
    }
    int order = compareAfter(REFERENCES.get(0), other);
    boolean agreed = REFERENCES.stream().allMatch(start -> compareAfter(start, other) == order);
    return agreed && order != 0 ? Relation.of(order) : null;
  }

  int compareTotally(DurationValue other) {
    if (months == other.months) {
      return seconds.compareTo(other.seconds);
    }
    int order = compareAfter(REFERENCES.get(0), other);
    return order != 0 ? order : Long.compare(months, other.months);
  }

  private int compareAfter(LocalDate start, DurationValue other) {
    long days = start.plusMonths(months).toEpochDay() - start.plusMonths(other.months).toEpochDay();
    return seconds.add(BigDecimal.valueOf(days * TemporalValue.DAY)).compareTo(other.seconds);
  }

  String canonical() {
    if (months == 0 && seconds.signum() == 0) {
      return type == XsdType.YEAR_MONTH_DURATION ? "P0M" : "PT0S";
    }
    long whole = seconds.abs().longValue();
    BigDecimal rest = seconds.abs().subtract(BigDecimal.valueOf(whole - whole % 60));
    String clock =
        field(whole / 3600 % 24, "H")
            + field(whole / 60 % 60, "M")
            + (rest.signum() == 0 ? "" : DecimalValue.canonical(rest) + "S");
    return (months < 0 || seconds.signum() < 0 ? "-P" : "P")
        + field(Math.abs(months) / 12, "Y")
        + field(Math.abs(months) % 12, "M")
        + field(whole / TemporalValue.DAY, "D")
        + (clock.isEmpty() ? "" : "T" + clock);
  }

  private static String field(long count, String unit) {
    return count == 0 ? "" : count + unit;
  }

  @Override
  Term spell() {
    return type.literal(canonical());
  }
}
