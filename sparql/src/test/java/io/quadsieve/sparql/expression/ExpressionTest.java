package io.quadsieve.sparql.expression;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.Value;
import io.quadsieve.sparql.value.ValueOrder;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.jena.atlas.iterator.Iter;
import org.apache.jena.sparql.expr.E_Function;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.function.FunctionRegistry;
import org.apache.jena.sparql.function.StandardFunctions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each function at its edges, and what a compiled expression tells the engine. */
class ExpressionTest {
  @TestFactory
  Stream<DynamicTest> examplesHaveTheirValues() throws IOException {
    try (InputStream examples = ExpressionTest.class.getResourceAsStream("examples.txt")) {
      return new String(examples.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isEmpty() && !line.startsWith("#"))
          .map(line -> dynamicTest(line, () -> check(line.split(" => ", -1))));
    }
  }

  private static void check(String[] example) {
    Value value = Evaluated.valueOf(example[0]);
    assertThat(value == null ? null : value.term())
        .as(example[0])
        .isEqualTo(example[1].equals("error") ? null : Evaluated.termOf(example[1]));
  }

  @Test
  void aHashedListAnswersAsItsComparisonsDo() {
    Random random = new Random(3);
    List<Term> subjects = SampleTerms.ALL.stream().map(Evaluated::termOf).toList();
    List<List<String>> sorts = List.of(SampleTerms.ALL, SampleTerms.NUMBERS, SampleTerms.MOMENTS);
    for (int round = 0; round < 150; round++) {
      List<String> sort = sorts.get(round % sorts.size());
      List<String> members = random.ints(6, 0, sort.size()).mapToObj(sort::get).toList();
      Evaluated list = new Evaluated("?x IN (" + String.join(", ", members) + ")");
      Evaluated chain = new Evaluated("?x = " + String.join(" || ?x = ", members));
      for (Term subject : subjects) {
        assertThat(list.with("x", subject).result())
            .as("%s in %s", subject, members)
            .isEqualTo(chain.with("x", subject).result());
      }
    }
  }

  @Test
  void aSearchInBytesAnswersAsTheMatcherDoes() {
    List<String> texts =
        SampleTerms.all(SampleTerms.STRINGS, List.of("'\u212A'", "'ſ'", "'ı'", "'ABC'"));
    for (String pattern : SampleTerms.words("a ^a c$ ^abc$ ^$ ^ k s i É é$ 😀 abcabcabc")) {
      for (String flags : List.of("", "i")) {
        Evaluated quick = new Evaluated("REGEX(?x, '%s', '%s')".formatted(pattern, flags));
        Evaluated slow = new Evaluated("REGEX(?x, '(?:%s)', '%s')".formatted(pattern, flags));
        for (String text : texts) {
          Term term = Evaluated.termOf(text);
          assertThat(quick.with("x", term).result())
              .as("%s in %s with '%s'", pattern, text, flags)
              .isEqualTo(slow.with("x", term).result());
        }
      }
    }
  }

  @Test
  void noFunctionThrowsForAnyArguments() {
    List<Term> terms = new ArrayList<>(SampleTerms.ALL.stream().map(Evaluated::termOf).toList());
    terms.add(Term.of(Term.Kind.BLANK, "b", ""));
    terms.add(Evaluated.termOf("'999999999-12-31T24:00:00-14:00'^^xsd:dateTime"));
    terms.add(Evaluated.termOf("'-999999999-01-01+14:00'^^xsd:date"));
    terms.add(Evaluated.termOf("'-P833333333Y'^^xsd:yearMonthDuration"));
    terms.add(Evaluated.termOf("'PT1000000000000000000S'^^xsd:dayTimeDuration"));
    List<String> calls =
        new ArrayList<>(List.of("?x + ?y", "?x - ?y", "?x * ?y", "?x / ?y", "?x < ?y"));
    for (String name :
        SampleTerms.words(
            "fn:round fn:round-half-to-even fn:numeric-mod fn:numeric-integer-divide math:pow"
                + " fn:adjust-date-to-timezone fn:dateTime fn:format-number fn:normalize-unicode"
                + " afn:substr afn:sprintf afn:max STRLANG STRDT SUBSTR REGEX")) {
      calls.add(name + "(?x, ?y)");
    }
    for (String call : calls) {
      Evaluated evaluated = new Evaluated(call);
      for (Term first : terms) {
        for (Term second : terms) {
          Value value = evaluated.with("x", first).with("y", second).result();
          // What is computed must read back as the same value, or a spilled sort would differ.
          if (value != null && ValueOrder.compare(value, Value.of(value.term())) != 0) {
            throw new AssertionError(call + " of " + first + " and " + second + " is " + value);
          }
        }
      }
    }
  }

  @Test
  void aPatternThatBacktracksObeysTheTimeLimit() {
    Evaluated evaluated = new Evaluated("REGEX('" + "a".repeat(60) + "!', '(.*a){30}$')");
    evaluated.timeChecksLeft = 10;
    assertThatThrownBy(evaluated::result).hasMessage("out of time");
  }

  @Test
  void aRepeatedGroupMatchesALongText() {
    Term text = Term.of(Term.Kind.STRING, "ab\n".repeat(30_000), "");
    assertThat(new Evaluated("REGEX(?x, '^(.|\\\\n)*$')").with("x", text).result())
        .isEqualTo(BooleanValue.TRUE);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "STRLEN(CONCAT(?x, ?x, ?x))",
        "STRLEN(REPLACE(?x, '.+', '$0$0$0'))",
        "STRLEN(afn:sprintf('%2000000000d', 1))",
        "ENCODE_FOR_URI(?x)"
      })
  void aValueIsRefusedWhenItGrowsTooLarge(String text) {
    Term large = Term.of(Term.Kind.STRING, " ".repeat(Evaluated.LARGEST_VALUE / 2), "");
    assertThatThrownBy(new Evaluated(text).with("x", large)::result).hasMessage("too large");
  }

  @Test
  void whatCanHaveNoValueIsReported() {
    assertThat(new Evaluated("COALESCE(:f(?x), REGEX(?x, '('), REPLACE(?x, 'a*', ''))").warnings)
        .containsExactly(
            "The function <http://example.org/f> is unknown, so its calls have no value",
            "The regular expression \"(\" is not valid",
            "The regular expression \"a*\" matches the empty string, so REPLACE has no value");
    assertThat(new Evaluated("REPLACE(?x, 'a', '$')").warnings)
        .containsExactly("The replacement \"$\" is not valid, so REPLACE has no value");
    assertThat(Expression.constant(Evaluated.parse("COALESCE(:f(1), 2)"))).isNull();
  }

  @Test
  void everyStandardFunctionOfJenaIsKnown() {
    FunctionRegistry jena = new FunctionRegistry();
    StandardFunctions.loadStdDefs(jena);
    assertThat(Iter.toList(jena.keys()))
        .hasSizeGreaterThan(80)
        .filteredOn(iri -> FunctionLibrary.find(new E_Function(iri, new ExprList())) == null)
        .containsExactly(FunctionTable.FN + "apply");
  }

  @Test
  void noLanguageTagMakesStrlangThrow() {
    Evaluated call = new Evaluated("LANG(STRLANG('a', ?x))");
    List<String> parts = SampleTerms.words("en X i a 1 12 Latn US 1996 abcdefgh abcdefghi");
    Random random = new Random(1);
    for (int round = 0; round < 3000; round++) {
      List<String> some = random.ints(1 + round % 5, 0, parts.size()).mapToObj(parts::get).toList();
      String tag = String.join(random.nextInt(9) == 0 ? "--" : "-", some);
      Value result = call.with("x", Term.of(Term.Kind.STRING, tag, "")).result();
      if (result != null) {
        assertThat(result.term().value()).isEqualToIgnoringCase(tag);
      }
    }
  }

  @Test
  void codeAndWrongCallsAreRefused() {
    assertThatThrownBy(() -> new Evaluated("<java:java.lang.Thread>(1)"))
        .hasMessageContaining("not allowed");
    assertThatThrownBy(() -> new Evaluated("fn:substring('a')"))
        .hasMessageEndingWith("#substring>: it takes 2 to 3 arguments, and got 1");
  }

  @Test
  void onlyWhatNeedsNoRowIsConstant() {
    assertThat(Expression.constant(Evaluated.parse("1 + 2"))).isEqualTo(Evaluated.termOf("3"));
    for (String text : List.of("?x", "NOW()", "RAND()", "afn:uuid()", "BNODE()", "EXISTS {}")) {
      assertThat(Expression.constant(Evaluated.parse(text))).as(text).isNull();
    }
    assertThat(new Evaluated("YEAR(NOW())").expression.isDeterministic()).isTrue();
    assertThat(new Evaluated("STR(afn:struuid())").expression.isDeterministic()).isFalse();
  }
}
