package io.quadsieve.sparql.syntax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.quadsieve.core.QuadsieveException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class DiagnosisTest {
  private static final String BASE = "http://example.org/";

  /** Each text has a § where the mistake is. */
  static Stream<Arguments> queries() {
    return Stream.of(
        arguments(
            "SELECT * {\n ?s ?p §}",
            "'}' is unexpected; a variable, an IRI or a literal should come here"),
        arguments(
            "SELECT * { ?s §\"p\" ?o }", "'\"p\"' is unexpected; a property should come here"),
        arguments(
            "SELECT * { ?s ?p ?o\r\n\t§?a ?b ?c }",
            "'?a' is unexpected; '.' or '}' should come here"),
        arguments(
            "SELECT * { ?s ?p ?o .§ # more\n\n",
            "the text ends too soon; a pattern or '}' should come here"),
        arguments(
            "§", "the text ends too soon; SELECT, ASK, CONSTRUCT or DESCRIBE should come here"),
        arguments("SELECT §{ }", "'{' is unexpected; a variable should come here"),
        arguments("SELECT * {} LIMIT §?n", "'?n' is unexpected; a whole number should come here"),
        arguments(
            "SELECT * { FILTER (?a > §) }", "')' is unexpected; an expression should come here"),
        arguments(
            "SELECT * { FILTER (?a > 1 §}",
            "'}' is unexpected; an operator or ')' should come here"),
        arguments(
            "# first\n §SELEC * {}", "'SELEC' is not a keyword, a ?variable or a prefixed:name"),
        arguments(
            "SELECT * { ?s §age 3 }", "'age' is not a keyword, a ?variable or a prefixed:name"),
        arguments(
            "SELECT * { ?s ?p '😀', §\"open }",
            "this string is not closed, or holds a backslash that starts no escape"),
        arguments("SELECT * { ?s ?p '\\u0041' §% }", "'%' is unexpected"),
        arguments(
            "SELECT * { §<http://a/b c> ?p ?o }",
            "this IRI has no closing '>', or holds a space or another character that an IRI cannot"),
        arguments(
            "SELECT * {\n  ?s §foaf:name ?o }",
            "the prefix foaf: is not declared; add the line PREFIX foaf: <http://xmlns.com/foaf/0.1/>"),
        arguments(
            "ASK { ?s §my:name ?o }",
            "the prefix my: is not declared; add the line PREFIX my: <...>"),
        arguments(
            "§INSERT DATA { }",
            "this is an update; send it to /update, or with 'quadsieve update'"));
  }

  static Stream<Arguments> updates() {
    return Stream.of(
        arguments(
            "INSERT DATA { <s> <p> §}",
            "'}' is unexpected; a variable, an IRI or a literal should come here"),
        arguments("INSERT DATA { <s> <p> 1§", "the text ends too soon; '}' should come here"),
        arguments(
            "INSERT DATA {\n\t<s> §rdfs:label 1 }",
            "the prefix rdfs: is not declared; add the line PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>"),
        arguments("DROP §GRAF <g>", "'GRAF' is not a keyword, a ?variable or a prefixed:name"),
        arguments(
            "§SELECT * { }", "this is a query; send it to /sparql, or with 'quadsieve query'"));
  }

  @ParameterizedTest
  @MethodSource("queries")
  void aQueryGetsOneSentenceAndThePlace(String marked, String reason) {
    assertMistake(marked, reason, text -> ParsedQuery.parse(text, BASE));
  }

  @ParameterizedTest
  @MethodSource("updates")
  void soDoesAnUpdate(String marked, String reason) {
    assertMistake(marked, reason, text -> ParsedUpdate.parse(text, BASE));
  }

  @Test
  void aQueryCutOrDamagedAnywhereIsRefusedInOneShortLine() {
    String query =
        "PREFIX : <a:>\r\nSELECT ?s (COUNT(*) AS ?n) { ?s :p/:q* '\\u00e9😀'@en, \"\"\"x\ny\"\"\" # c\n FILTER (?s < 1.5) } GROUP BY ?s";
    for (int at = 0; at < query.length(); at++) {
      for (String damaged :
          List.of(
              query.substring(0, at),
              query.substring(at),
              query.substring(0, at) + "\\u" + query.substring(at))) {
        Throwable failure = catchThrowable(() -> ParsedQuery.parse(damaged, BASE));
        if (failure != null) {
          assertThat(failure).as(damaged).isInstanceOf(QuadsieveException.class);
          assertThat(failure.getMessage())
              .hasLineCount(1)
              .hasSizeLessThan(200)
              .doesNotContain("Encountered");
        }
      }
    }
  }

  private static void assertMistake(String marked, String reason, Consumer<String> parser) {
    String before = marked.substring(0, marked.indexOf('§'));
    Mistake expected =
        new Mistake(
            before.split("\n", -1).length, before.length() - before.lastIndexOf('\n'), reason);
    assertThat(
            Mistake.in(catchThrowable(() -> parser.accept(marked.replace("§", ""))).getMessage()))
        .isEqualTo(expected);
  }
}
