package io.quadsieve.sparql.expression;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.DecimalValue;
import io.quadsieve.sparql.value.DurationValue;
import io.quadsieve.sparql.value.FloatingValue;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.NumberValue;
import io.quadsieve.sparql.value.OpaqueValue;
import io.quadsieve.sparql.value.TemporalValue;
import io.quadsieve.sparql.value.TextValue;
import io.quadsieve.sparql.value.Value;
import io.quadsieve.sparql.value.ValueEquality;
import io.quadsieve.sparql.value.ValueOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The ways in which Oxigraph 0.5.6 differs, each settled in docs/values.md. A rule looks at both
 * results wherever it can, and examples.txt pins the right answer for each.
 */
enum KnownDifference {
  SPELLING,
  LIMITED_RANGE,
  LIMITED_PRECISION,
  ZERO_PRODUCT,
  EFFECTIVE_BOOLEAN_VALUE,
  NAN_AND_BOOLEAN_ORDER,
  ROUNDING,
  SUBSTRING,
  CAST,
  LANGUAGE_TAG,
  CHARACTER_CLASSES,
  EMPTY_MATCH,
  CALENDAR,
  MISSING_ZONE,
  TIME_ARITHMETIC,
  WIDER_ARGUMENTS;

  private static final Set<String> FIELDS =
      Set.of("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS");

  private static final Set<String> ORDERINGS = Set.of("<", "<=", ">", ">=");
  private static final Set<String> EQUALITIES = Set.of("=", "!=", "IN", "NOT");
  private static final Set<String> ARITHMETIC = Set.of("+", "-", "*", "/");
  private static final Set<String> LOGIC = Set.of("!", "&&", "||", "IF");
  private static final Pattern NAME = Pattern.compile("^\\(?(?:%s )?([^ (%]+)");

  /** One call, with the two results. */
  private record Case(
      String name, List<@Nullable Value> arguments, @Nullable Value ours, @Nullable Value theirs) {
    boolean any(Predicate<@Nullable Value> test) {
      return arguments.stream().anyMatch(test);
    }

    @Nullable Value first() {
      return arguments.get(0);
    }

    boolean onlyOurs() {
      return ours != null && theirs == null;
    }

    boolean onlyTheirs() {
      return ours == null && theirs != null;
    }
  }

  /** Null if no rule explains the difference. */
  static @Nullable KnownDifference of(
      RandomExpressions.Call call, @Nullable Value ours, @Nullable Value theirs) {
    List<@Nullable Value> arguments = new ArrayList<>();
    call.operands().forEach(operand -> arguments.add(operand.value()));
    String name = NAME.matcher(call.template()).results().findFirst().orElseThrow().group(1);
    Case found = new Case(name, arguments, ours, theirs);
    return Arrays.stream(values()).filter(each -> each.explains(found)).findFirst().orElse(null);
  }

  private boolean explains(Case found) {
    String name = found.name();
    return switch (this) {
      case SPELLING -> isSpelling(found);
      case LIMITED_RANGE -> isBeyondRange(found);
      case LIMITED_PRECISION -> isLessPrecise(found);
      case ZERO_PRODUCT ->
          (name.equals("*") || name.equals("/"))
              && found.onlyOurs()
              && spelled(found.ours(), "0\\.0");
      case EFFECTIVE_BOOLEAN_VALUE ->
          LOGIC.contains(name)
              && found.onlyOurs()
              && found.any(
                  value ->
                      (value instanceof TextValue text && !text.isPlain())
                          || (value instanceof OpaqueValue && value.truth() != null));
      case NAN_AND_BOOLEAN_ORDER ->
          ORDERINGS.contains(name)
              && (found.onlyOurs()
                  ? found.any(value -> value instanceof BooleanValue || spelled(value, "NaN"))
                  : spelled(found.ours(), "false")
                      && found.arguments().stream().allMatch(value -> spelled(value, "NaN")));
      case ROUNDING ->
          name.equals("ROUND")
              && found.first() instanceof FloatingValue number
              && number.toDouble() % 1 == -0.5;
      case SUBSTRING ->
          name.equals("SUBSTR")
              && found.onlyOurs()
              && found.any(
                  value ->
                      value instanceof NumberValue number
                          && (number.toDouble() < 1 || !(number instanceof IntegerValue)));
      case CAST -> name.startsWith("xsd:") && isCast(found);
      case LANGUAGE_TAG -> name.equals("STRLANG") && found.onlyOurs();
      case CHARACTER_CLASSES -> name.startsWith("RE") && hasDisputedCharacter(found);
      case EMPTY_MATCH ->
          name.equals("REPLACE")
              && found.onlyTheirs()
              && found.arguments().get(1) instanceof TextValue pattern
              && "".matches(pattern.text());
      case CALENDAR ->
          found.any(value -> value instanceof TemporalValue && spelled(value, "--02-29.*"))
              || (ARITHMETIC.contains(name)
                  && (isBeforeYearOne(found) || goesBackOverNewYear(found)))
              || (ORDERINGS.contains(name)
                  && found.onlyOurs()
                  && found.any(value -> spelled(value, "-P.*")));
      case MISSING_ZONE -> isMissingZone(found);
      case TIME_ARITHMETIC ->
          ARITHMETIC.contains(name)
              && (found.arguments().size() == 1 ? found.onlyTheirs() : found.onlyOurs())
              && found.any(
                  value -> value instanceof DurationValue || value instanceof TemporalValue);
      case WIDER_ARGUMENTS ->
          found.onlyOurs()
              && (FIELDS.contains(name)
                  ? found.first() instanceof DurationValue
                  : name.startsWith("xsd:") && isNumeralOfOtherType(found));
    };
  }

  /** Oxigraph stores values and not terms, so it forgets spellings and derived datatypes. */
  private static boolean isSpelling(Case found) {
    return switch (found.name()) {
      case "STR" ->
          found.theirs() instanceof TextValue text
              && found.first() != null
              && ValueOrder.compare(found.first(), respelled(found.first(), text)) == 0;
      case "sameTerm" -> ValueOrder.compare(found.first(), found.arguments().get(1)) == 0;
      case "DATATYPE" ->
          found.first() instanceof IntegerValue && spelled(found.theirs(), ".*#integer");
      case "TZ" -> spelled(found.ours(), "[+-]00:00") && spelled(found.theirs(), "Z");
      case "IF", "COALESCE" ->
          found.ours() instanceof IntegerValue
              && ValueOrder.compare(found.ours(), found.theirs()) == 0;
      default -> false;
    };
  }

  private static Value respelled(Value value, TextValue form) {
    return Value.of(Term.of(Term.Kind.TYPED, form.text(), value.term().qualifier()));
  }

  /** Oxigraph's integers have 64 bits, and its decimals 18 places and 20 digits before them. */
  private static boolean isBeyondRange(Case found) {
    return (found.theirs() == null || found.name().equals("isNumeric"))
        && found.ours() != null
        && (isWide(found.ours()) || found.any(KnownDifference::isWide));
  }

  private static boolean isWide(@Nullable Value value) {
    return (value instanceof IntegerValue integer && !integer.isSmall())
        || (value instanceof DecimalValue decimal
            && (Math.abs(decimal.toDouble()) > 1e20
                || decimal.exact().stripTrailingZeros().scale() > 18));
  }

  /** Oxigraph's conversions between decimals and doubles are off in the last places. */
  private static boolean isLessPrecise(Case found) {
    if (!(found.ours() instanceof NumberValue ours && found.theirs() instanceof NumberValue theirs)
        || ours.getClass() != theirs.getClass()) {
      return false;
    }
    double gap = Math.abs(ours.toDouble() - theirs.toDouble());
    double share = found.any(value -> value != null && ValueEquality.isFloat(value)) ? 2e-7 : 1e-15;
    boolean close = gap <= 1e-18 + share * Math.abs(ours.toDouble());
    return switch (found.name()) {
      case "+", "-", "*", "/" ->
          close
              && (ours instanceof FloatingValue
                  ? found.any(KnownDifference::hasMoreDigitsThanADouble)
                  : ours instanceof DecimalValue && found.name().equals("/"));
      case "xsd:decimal" -> close && found.first() instanceof FloatingValue;
      case "xsd:integer" -> (close || gap == 1) && found.first() instanceof FloatingValue;
      default -> false;
    };
  }

  private static boolean hasMoreDigitsThanADouble(@Nullable Value value) {
    return value instanceof DecimalValue decimal
        && decimal.exact().stripTrailingZeros().precision() > 15;
  }

  private static boolean isCast(Case found) {
    Value source = found.first();
    if (found.onlyOurs()) {
      return spelled(source, " .* ")
          || (source instanceof DurationValue && found.name().endsWith("Duration"));
    }
    if (found.onlyTheirs()) {
      return spelled(source, "inf")
          || (source instanceof TemporalValue time && time.type().name().startsWith("G_"));
    }
    return source instanceof FloatingValue && spelled(found.ours(), ".*E.*");
  }

  private static boolean isNumeralOfOtherType(Case found) {
    Value source = found.first();
    return found.ours() instanceof NumberValue
        && source != null
        && source.term().qualifier().matches(".*(#gYear|/unknown)");
  }

  private static boolean hasDisputedCharacter(Case found) {
    Value pattern = found.arguments().get(1);
    return (spelled(pattern, ".*\\\\[wW].*") && spelled(found.first(), ".*[_\\p{S}].*"))
        || (spelled(pattern, ".*\\..*") && spelled(found.first(), ".*\r.*"));
  }

  private static boolean isBeforeYearOne(Case found) {
    Predicate<@Nullable Value> early =
        value -> value instanceof TemporalValue && spelled(value, "(-\\d|0000).*");
    return early.test(found.ours()) || found.any(early);
  }

  private static boolean goesBackOverNewYear(Case found) {
    return found.first() instanceof TemporalValue start
        && start.month() != null
        && found.arguments().get(found.arguments().size() - 1) instanceof DurationValue step
        && (start.month().small() + (found.name().equals("-") ? -step.months() : step.months()))
            <= 0;
  }

  private static boolean isMissingZone(Case found) {
    return (ORDERINGS.contains(found.name()) || EQUALITIES.contains(found.name()))
        && found.any(value -> value instanceof TemporalValue time && time.timezone() == null)
        && found.any(value -> value instanceof TemporalValue time && time.timezone() != null);
  }

  private static boolean spelled(@Nullable Value value, String pattern) {
    return value != null && value.term().value().matches("(?s)" + pattern);
  }
}
