package io.quadsieve.sparql.expression;

import static io.quadsieve.sparql.expression.FunctionDefinition.binary;
import static io.quadsieve.sparql.expression.FunctionDefinition.nullary;
import static io.quadsieve.sparql.expression.FunctionDefinition.unary;
import static io.quadsieve.sparql.expression.FunctionDefinition.variadic;
import static io.quadsieve.sparql.expression.FunctionTable.AFN;
import static io.quadsieve.sparql.expression.FunctionTable.FN;

import io.quadsieve.sparql.value.DecimalValue;
import io.quadsieve.sparql.value.DurationValue;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.TemporalValue;
import io.quadsieve.sparql.value.TimeOperations;
import io.quadsieve.sparql.value.Value;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.apache.jena.sparql.expr.E_AdjustToTimezone;
import org.apache.jena.sparql.expr.E_DateTimeDay;
import org.apache.jena.sparql.expr.E_DateTimeHours;
import org.apache.jena.sparql.expr.E_DateTimeMinutes;
import org.apache.jena.sparql.expr.E_DateTimeMonth;
import org.apache.jena.sparql.expr.E_DateTimeSeconds;
import org.apache.jena.sparql.expr.E_DateTimeTZ;
import org.apache.jena.sparql.expr.E_DateTimeTimezone;
import org.apache.jena.sparql.expr.E_DateTimeYear;
import org.apache.jena.sparql.expr.E_Now;
import org.jspecify.annotations.Nullable;

/** The functions on dates, times and durations. The implicit zone is UTC on every node. */
final class TimeFunctions {
  private static final DurationValue UTC =
      Objects.requireNonNull(DurationValue.ofSeconds(BigDecimal.ZERO));
  private static final BigDecimal MINUTE = BigDecimal.valueOf(60);

  private TimeFunctions() {}

  static void addTo(FunctionTable table) {
    table.add(E_Now.class, nullary(row -> TemporalValue.of(row.now())), AFN + "now", AFN + "nowtz");
    table.add(E_DateTimeYear.class, field(TemporalValue::year), accessors("year", "years"));
    table.add(E_DateTimeMonth.class, field(TemporalValue::month), accessors("month", "months"));
    table.add(E_DateTimeDay.class, field(TemporalValue::day), accessors("day", "days"));
    table.add(E_DateTimeHours.class, field(TemporalValue::hours), clockAccessors("hours"));
    table.add(E_DateTimeMinutes.class, field(TemporalValue::minutes), clockAccessors("minutes"));
    table.add(E_DateTimeSeconds.class, field(TemporalValue::seconds), clockAccessors("seconds"));
    table.add(E_DateTimeTimezone.class, field(TemporalValue::timezone), clockAccessors("timezone"));
    table.add(field(TemporalValue::timezone), FN + "timezone-from-date");
    table.add(E_DateTimeTZ.class, field(TemporalValue::zoneText));
    table.add(binary(TemporalValue.class, TimeOperations::combine), FN + "dateTime");
    table.add(
        nullary(row -> UTC), FN + "implicit-timezone", AFN + "timezone", AFN + "system-timezone");
    table.add(
        E_AdjustToTimezone.class,
        variadic(1, 2, TimeFunctions::adjust),
        FN + "adjust-dateTime-to-timezone",
        FN + "adjust-date-to-timezone",
        FN + "adjust-time-to-timezone",
        AFN + "adjust-to-timezone");

    table.add(part(length -> length.months() / 12), FN + "years-from-duration");
    table.add(part(length -> length.months() % 12), FN + "months-from-duration");
    table.add(part(length -> length.seconds().longValue() / 86_400), FN + "days-from-duration");
    table.add(part(length -> length.seconds().longValue() / 3600 % 24), FN + "hours-from-duration");
    table.add(part(length -> length.seconds().longValue() / 60 % 60), FN + "minutes-from-duration");
    table.add(
        unary(DurationValue.class, length -> DecimalValue.of(length.seconds().remainder(MINUTE))),
        FN + "seconds-from-duration");
  }

  private static FunctionDefinition field(Function<TemporalValue, @Nullable Value> accessor) {
    return unary(TemporalValue.class, accessor);
  }

  private static FunctionDefinition part(ToLongFunction<DurationValue> accessor) {
    return unary(DurationValue.class, length -> IntegerValue.of(accessor.applyAsLong(length)));
  }

  /** XPath names a field in the singular, and Jena in the plural too. */
  private static String[] accessors(String singular, String plural) {
    return Stream.of(singular, plural)
        .flatMap(name -> Stream.of(FN + name + "-from-dateTime", FN + name + "-from-date"))
        .toArray(String[]::new);
  }

  private static String[] clockAccessors(String name) {
    return new String[] {FN + name + "-from-dateTime", FN + name + "-from-time"};
  }

  /** SPARQL has no empty sequence, so the empty string asks for no zone, as in Jena. */
  private static @Nullable Value adjust(Value[] arguments, Bindings row) {
    if (!(arguments[0] instanceof TemporalValue time)) {
      return null;
    }
    Value zone = arguments.length > 1 ? arguments[1] : UTC;
    if (zone instanceof DurationValue offset) {
      return TimeOperations.inZone(time, offset);
    }
    return "".equals(TextFunctions.plain(zone)) ? TimeOperations.withoutZone(time) : null;
  }
}
