package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * An expression that is worked out once for a range of ids gives what it gives for each term.
 * Around a variable, COALESCE changes no result, and hides the ranges.
 */
class IdRangesTest {
  private static final List<String> PIECES = List.of("a", "a", "b", "B", "\0", "é", "\uD83D\uDE00");
  private static final List<String> FORMS =
      List.of(
          "SELECT ?s ?o { ?s :p ?o FILTER (%s) }",
          "SELECT ?o { GRAPH ?g { ?s :p ?o; :p ?other FILTER (%s) } }",
          "SELECT ?r (COUNT(*) AS ?n) { ?s :p ?o BIND (%s AS ?r) } GROUP BY ?r",
          "SELECT (SUM(COALESCE(STRLEN(STR(%s)), 99)) AS ?n) { ?s :p ?o }");

  private static final Random RANDOM = new Random(1);
  private static StoredData store;

  @BeforeAll
  static void fill(@TempDir Path directory) {
    store = new StoredData(directory, 1, "");
    for (String graph : List.of("g", "h")) {
      store.shard().add(iri(graph), triples(2500));
    }
    store.shard().flush();
    store.shard().add(iri("g"), triples(200));
  }

  @AfterAll
  static void close() {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "LANG(?o) = 'en'",
        "LANGMATCHES(LANG(?o), 'EN')",
        "LANG(?o)",
        "DATATYPE(?o)",
        "isLiteral(?o)",
        "isIRI(?o) || isBlank(?o)",
        "hasLANGDIR(?o)",
        "STRSTARTS(?o, 'ab')",
        "STRSTARTS(?o, 'a'@en)",
        "STRSTARTS(?o, '')",
        "STRSTARTS(STR(?o), 'http://example.org/é')",
        "STRSTARTS(?o, 'a') && !STRSTARTS(?o, 'aa') && LANG(?o) != 'de'",
        "REGEX(?o, '^ab')",
        "REGEX(STR(?o), '^ab$')",
        "?o < 'ab'",
        "?o <= 'ab'",
        "'b'@en > ?o",
        "?o != 'ab'",
        "?o != :ab",
        "STR(?o) >= 'a' && STR(?o) < 'é'"
      })
  void aRangeGetsTheResultOfEachOfItsTerms(String expression) {
    assertSameAsForEachTerm(expression);

    String count = "SELECT (COUNT(*) AS ?n) { ?s :p ?o FILTER (%s) }";
    assertThat(store.runner().counters(count.formatted(expression)).work())
        .isLessThan(store.runner().counters(count.formatted(hidden(expression))).work() - 2000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "REGEX(?o, 'ab')",
        "REGEX(?o, '^ab', 'i')",
        "REGEX(?o, '^ab?a')",
        "REGEX(?o, '^a|b')",
        "STRSTARTS('aab', ?o)",
        "STRSTARTS(LCASE(?o), 'b')",
        "STRENDS(?o, 'a')",
        "?o > 5",
        "?o != ' ab'^^<http://www.w3.org/2001/XMLSchema#token>",
        "IF(isIRI(?o), STRLEN(STR(?o)), 0)"
      })
  void otherExpressionsReadEachTerm(String expression) {
    assertSameAsForEachTerm(expression);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '"',
      textBlock =
          """
      LANG(?o) => ?v IN ('en', 'de') => true
      LANG(?o) => COALESCE(?v, 'none') = 'none' => true
      STR(?o) => STRSTARTS(?v, 'ab') => true
      DATATYPE(?o) => ?v != <http://www.w3.org/2001/XMLSchema#string> => true
      LANG(?o) => !BOUND(?v) || ?v = 'en' => false
      LANG(?o) => ?v = STR(?o) => false
      STRLEN(?o) => ?v > 2 => false
      """)
  void aFilterPassesTheBindOfItsVariableIfRangesAnswerIt(
      String value, String condition, boolean passes) {
    String query = "SELECT * { ?s :p ?o, ?other BIND (%s AS ?v) FILTER (%s) }";
    String plain = query.formatted(value, condition);

    assertThat(StoredData.bag(store.runner().select(plain)))
        .isNotEmpty()
        .isEqualTo(
            StoredData.bag(store.runner().select(query.formatted(hidden(value), condition))));
    String plan = store.runner().counters(plain).operators().toString();
    assertThat(plan.indexOf("filter") > plan.indexOf("bind ?v")).as(plan).isEqualTo(passes);
  }

  /** Where the BIND fails, its variable keeps the term that the outer row has put in its place. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "FILTER EXISTS { { %s FILTER (?v = 'en') } UNION { ?s :none ?o } }",
        "FILTER NOT EXISTS { { %s FILTER (?v = 'en') } ?s :p ?other }",
        "FILTER NOT EXISTS { { %s FILTER (COALESCE(?v, '?') = '?') } ?s :p ?other }",
        "FILTER EXISTS { ?s :p ?other FILTER EXISTS { %s FILTER (?v = 'en') } }"
      })
  void aFilterStaysAboveTheBindOfAnOuterVariable(String form, @TempDir Path directory) {
    String query =
        "SELECT ?s ?v { ?s :q ?v " + form.formatted("?s :p ?o BIND (LANG(?o) AS ?v)") + " }";
    String trig = ":g { :a :p :iri; :q 'en'. :b :p 'b'@en; :q 'en'. :c :p 'c'@de; :q 'en' }";

    try (StoredData data = new StoredData(directory, 1, trig)) {
      assertThat(StoredData.bag(data.runner().select(query)))
          .isEqualTo(StoredData.bag(data.reference(query)));
    }
  }

  private static void assertSameAsForEachTerm(String expression) {
    for (String form : FORMS) {
      assertThat(StoredData.bag(store.runner().select(form.formatted(expression))))
          .as(form)
          .isEqualTo(StoredData.bag(store.runner().select(form.formatted(hidden(expression)))));
    }
  }

  private static String hidden(String expression) {
    return expression.replace("?o", "COALESCE(?o)");
  }

  private static List<Triple> triples(int count) {
    return Stream.generate(() -> Triple.create(iri("s" + RANDOM.nextInt(9000)), iri("p"), term()))
        .limit(count)
        .toList();
  }

  private static Node term() {
    StringBuilder pieces = new StringBuilder();
    for (int left = RANDOM.nextInt(7); left > 0; left--) {
      pieces.append(PIECES.get(RANDOM.nextInt(PIECES.size())));
    }
    String text = pieces.toString();
    return switch (RANDOM.nextInt(10)) {
      case 0 -> iri(text.replace("\0", ""));
      case 1 -> NodeFactory.createBlankNode("b" + RANDOM.nextInt(200));
      case 2, 3 -> NodeFactory.createLiteralLang(text, "en");
      case 4 -> NodeFactory.createLiteralLang(text, RANDOM.nextBoolean() ? "de" : "en-GB");
      case 5 -> NodeFactory.createLiteralDirLang(text, "en", "rtl");
      case 6 ->
          RANDOM.nextBoolean()
              ? NodeFactory.createLiteralDT(
                  text + " ".repeat(RANDOM.nextInt(2)), XSDDatatype.XSDtoken)
              : NodeFactory.createLiteralDT("" + RANDOM.nextInt(20), XSDDatatype.XSDinteger);
      default -> NodeFactory.createLiteralString(text);
    };
  }

  private static Node iri(String name) {
    return NodeFactory.createURI("http://example.org/" + name);
  }
}
