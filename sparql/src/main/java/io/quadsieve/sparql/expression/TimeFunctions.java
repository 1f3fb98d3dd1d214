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
import java.util.Locale;
import java.util.Objects;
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
import org.apache.jena.sparql.expr.ExprFunction;
import org.jspecify.annotations.Nullable;

/** The functions on dates, times and durations. The implicit zone is UTC on every node. */
final class TimeFunctions {
  private static final DurationValue UTC =
      Objects.requireNonNull(DurationValue.ofSeconds(BigDecimal.ZERO));

  /** A field of moments and of durations. As in Jena, {@code DAY(?end - ?start)} counts days. */
  private enum Field {
    YEAR(E_DateTimeYear.class),
    MONTH(E_DateTimeMonth.class),
    DAY(E_DateTimeDay.class),
    HOUR(E_DateTimeHours.class),
    MINUTE(E_DateTimeMinutes.class),
    SECOND(E_DateTimeSeconds.class);

    private final Class<? extends ExprFunction> keyword;

    Field(Class<? extends ExprFunction> keyword) {
      this.keyword = keyword;
    }

    void addTo(FunctionTable table) {
      String name = FN + name().toLowerCase(Locale.ROOT);
      FunctionDefinition ofMoment = unary(TemporalValue.class, this::of);
      table.add(keyword, unary(Value.class, this::ofEither));
      table.add(unary(DurationValue.class, this::of), name + "s-from-duration");
      table.add(ofMoment, name + "s-from-dateTime");
      if (compareTo(HOUR) >= 0) {
        table.add(ofMoment, name + "s-from-time");
      } else {
        // XPath names these fields in the singular, and Jena in the plural too.
        table.add(ofMoment, name + "-from-dateTime", name + "-from-date", name + "s-from-date");
      }
    }

    private @Nullable Value ofEither(Value value) {
      if (value instanceof TemporalValue time) {
        return of(time);
      }
      return value instanceof DurationValue length ? of(length) : null;
    }

    private @Nullable Value of(TemporalValue time) {
      return switch (this) {
        case YEAR -> time.year();
        case MONTH -> time.month();
        case DAY -> time.day();
        case HOUR -> time.hours();
        case MINUTE -> time.minutes();
        case SECOND -> time.seconds();
      };
    }

    private @Nullable Value of(DurationValue length) {
      long seconds = length.seconds().longValue();
      return switch (this) {
        case YEAR -> IntegerValue.of(length.months() / 12);
        case MONTH -> IntegerValue.of(length.months() % 12);
        case DAY -> IntegerValue.of(seconds / 86_400);
        case HOUR -> IntegerValue.of(seconds / 3600 % 24);
        case MINUTE -> IntegerValue.of(seconds / 60 % 60);
        case SECOND -> DecimalValue.of(length.seconds().remainder(BigDecimal.valueOf(60)));
      };
    }
  }

  private TimeFunctions() {}

  static void addTo(FunctionTable table) {
    table.add(E_Now.class, nullary(row -> TemporalValue.of(row.now())), AFN + "now", AFN + "nowtz");
    for (Field field : Field.values()) {
      field.addTo(table);
    }
    table.add(
        E_DateTimeTimezone.class,
        unary(TemporalValue.class, TemporalValue::timezone),
        FN + "timezone-from-dateTime",
        FN + "timezone-from-date",
        FN + "timezone-from-time");
    table.add(E_DateTimeTZ.class, unary(TemporalValue.class, TemporalValue::zoneText));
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
