package io.quadsieve.sparql.expression;

import io.quadsieve.sparql.value.DurationValue;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.NumberValue;
import io.quadsieve.sparql.value.TemporalValue;
import io.quadsieve.sparql.value.TextValue;
import io.quadsieve.sparql.value.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** Makes calls of every standard function, mostly with arguments of the sorts that it takes. */
final class RandomExpressions {
  /** An expression with its value, which is null for an error. */
  record Operand(String text, @Nullable Value value) {}

  /** A function's template, such as {@code (%s + %s)}, with the operands for it. */
  record Call(String template, List<Operand> operands) {
    String text() {
      return template.formatted(operands.stream().map(Operand::text).toArray());
    }
  }

  /** Each template, and a letter for the sort of each argument. See {@link #sortsOf}. */
  private static final List<List<String>> SIGNATURES = new ArrayList<>();

  static {
    for (String operator : SampleTerms.words("= != < <= > >=")) {
      add("nn nn ss mm dd ..", "(%s " + operator + " %s)");
    }
    add("nn nn nn md dd", "(%s + %s)");
    add("nn nn nn md dd mm", "(%s - %s)");
    add("nn nn nn", "(%s * %s)", "(%s / %s)");
    add("..", "(%s && %s)", "(%s || %s)", "sameTerm(%s, %s)", "COALESCE(%s, %s)");
    add("... nnn mmm", "(%s IN (%s, %s))", "(%s NOT IN (%s, %s))", "IF(%s, %s, %s)");
    add("n n", "(-(%s))", "(+(%s))", "ABS(%s)", "ROUND(%s)", "CEIL(%s)", "FLOOR(%s)");
    add(".", "(!%s)", "STR(%s)", "LANG(%s)", "DATATYPE(%s)", "isIRI(%s)", "isBlank(%s)");
    add(".", "isLiteral(%s)", "isNumeric(%s)");
    add("s", "STRLEN(%s)", "UCASE(%s)", "LCASE(%s)", "ENCODE_FOR_URI(%s)", "IRI(%s)");
    add("s", "MD5(%s)", "SHA1(%s)", "SHA256(%s)", "SHA384(%s)", "SHA512(%s)");
    add("ss", "CONTAINS(%s, %s)", "STRSTARTS(%s, %s)", "STRENDS(%s, %s)", "CONCAT(%s, %s)");
    add("ss", "STRBEFORE(%s, %s)", "STRAFTER(%s, %s)", "langMatches(%s, %s)", "STRLANG(%s, %s)");
    add("si", "SUBSTR(%s, %s)");
    add("sii sii", "SUBSTR(%s, %s, %s)");
    add("sp sp sp sp", "REGEX(%s, %s)", "REGEX(%s, %s, 'i')", "REGEX(%s, %s, 'sm')");
    add("sp sp", "REPLACE(%s, %s, '[$1]')", "REPLACE(%s, %s, '-', 'i')");
    add("m", "YEAR(%s)", "MONTH(%s)", "DAY(%s)", "HOURS(%s)", "MINUTES(%s)", "SECONDS(%s)");
    add("m", "TIMEZONE(%s)", "TZ(%s)");
    for (String type : SampleTerms.words("string boolean integer decimal float double")) {
      add("n f .", "xsd:" + type + "(%s)");
    }
    for (String type : SampleTerms.words("dateTime date time gYear gYearMonth gMonth gDay")) {
      add("m f", "xsd:" + type + "(%s)");
    }
    add("d f", "xsd:duration(%s)", "xsd:dayTimeDuration(%s)", "xsd:yearMonthDuration(%s)");
    add("f", "STRDT(%s, xsd:decimal)", "STRDT(%s, xsd:date)", "STRDT(%s, :unknown)");
  }

  private static final List<String> ATOMS =
      SampleTerms.words(
          "a b c A . é 😀 \\\\d \\\\s \\\\S \\\\w \\\\W \\\\. \\\\n [ab] [^a] [a-c] \\\\p{L} \\\\P{Nd}"
              + " (a) (a|b) (?:ab) (.)");

  private final Random random;
  private final Map<Character, List<Operand>> samples = new HashMap<>();
  private final Map<Character, List<Operand>> nested = new HashMap<>();

  RandomExpressions(long seed) {
    random = new Random(seed);
    for (String text : SampleTerms.ALL) {
      file(samples, new Operand(text, Evaluated.valueOf(text)));
    }
    samples.put('f', SampleTerms.FORMS.stream().map(RandomExpressions::operand).toList());
    file(samples, new Operand("?unbound", null));
  }

  private static void add(String sorts, String... templates) {
    for (String template : templates) {
      SampleTerms.words(sorts).forEach(each -> SIGNATURES.add(List.of(template, each)));
    }
  }

  /** Lets later calls take this expression as an argument. */
  void offer(Operand operand) {
    file(nested, operand);
  }

  Call next() {
    List<String> signature = pick(SIGNATURES);
    List<Operand> operands = new ArrayList<>();
    for (char wanted : signature.get(1).toCharArray()) {
      char sort = random.nextInt(12) == 0 ? '.' : wanted;
      if (sort == 'p') {
        operands.add(operand(pattern()));
      } else {
        boolean nests = nested.containsKey(sort) && random.nextBoolean();
        operands.add(pick(Objects.requireNonNull((nests ? nested : samples).get(sort))));
      }
    }
    return new Call(signature.get(0), operands);
  }

  private String pattern() {
    StringBuilder pattern = new StringBuilder(random.nextInt(4) == 0 ? "'^" : "'");
    for (int i = random.nextInt(3); i >= 0; i--) {
      pattern.append(pick(ATOMS)).append(pick(List.of("", "", "", "*", "+", "?", "{2}", "+?")));
    }
    return pattern.append(random.nextInt(4) == 0 ? "$'" : "'").toString();
  }

  private <T> T pick(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }

  private static Operand operand(String text) {
    return new Operand(text, Evaluated.valueOf(text));
  }

  private static void file(Map<Character, List<Operand>> bySort, Operand operand) {
    for (char sort : sortsOf(operand.value()).toCharArray()) {
      bySort.computeIfAbsent(sort, unused -> new ArrayList<>()).add(operand);
    }
  }

  /** Any, number, integer, string, moment or duration. Forms and patterns are f and p. */
  private static String sortsOf(@Nullable Value value) {
    if (value instanceof NumberValue) {
      return value instanceof IntegerValue ? ".ni" : ".n";
    }
    if (value instanceof TextValue) {
      return ".s";
    }
    return value instanceof TemporalValue ? ".m" : value instanceof DurationValue ? ".d" : ".";
  }
}
