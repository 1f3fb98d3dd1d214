package io.quadsieve.sparql.expression;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.sparql.syntax.ParsedQuery;
import io.quadsieve.sparql.value.Value;
import java.util.List;
import org.apache.jena.query.Query;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each aggregate gives the same from one run of rows, from merged parts, and from weights. */
class AggregationTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          COUNT(?x) => 1 UNDEF 1 => 2
          SUM(?x) => `` => 0
          SUM(?x) => 07 2.5 2.5 => 12.0
          SUM(?x) => 9223372036854775807 9223372036854775807 => 18446744073709551614
          SUM(?x) => 1 'a' => error
          AVG(?x) => `` => 0
          AVG(?x) => 1 1 4e0 => 2.0e0
          MIN(?x) => 1.0 01 1 2 => 01
          MIN(?x) => `` => error
          MAX(?x) => :a 'z' -0e0 => -0e0
          MAX(?x) => 1 UNDEF => error
          SAMPLE(?x) => UNDEF :a :b => :a
          GROUP_CONCAT(DISTINCT ?x) => `` => ''
          GROUP_CONCAT(?x) => 'a'@en 'a'@en '' 07 => 'a a  07'
          GROUP_CONCAT(?x; SEPARATOR='') => 'é' '' :a => 'éhttp://example.org/a'
          afn:var_pop(?x) => 1 1 3 3 => 1.0e0
          afn:stdev(?x) => 1 3 5 => 2.0e0
          afn:stdev(?x) => 1 => error
          """)
  void aggregates(String call, String rows, String expected) {
    Aggregation aggregation = aggregation(call);
    List<String> terms = rows.isEmpty() ? List.of() : SampleTerms.words(rows);
    for (int split = 0; split <= terms.size(); split++) {
      Accumulator first = accumulate(aggregation, terms.subList(0, split));
      first.merge(accumulate(aggregation, terms.subList(split, terms.size())));
      Value result = first.result();
      assertThat(result == null ? null : result.term())
          .isEqualTo(expected.equals("error") ? null : Evaluated.termOf(expected));
    }
  }

  @Test
  void distinctIsSeenInEveryAggregate() {
    for (String name : SampleTerms.words("COUNT SUM AVG MIN MAX SAMPLE GROUP_CONCAT afn:stdev")) {
      assertThat(aggregation(name + "(DISTINCT ?x)").distinct()).as(name).isTrue();
      assertThat(aggregation(name + "(?DISTINCT)").distinct()).as(name).isFalse();
    }
  }

  private static Accumulator accumulate(Aggregation aggregation, List<String> terms) {
    Accumulator accumulator = aggregation.start();
    int weight = 1;
    for (int i = 0; i < terms.size(); i++, weight++) {
      String term = terms.get(i);
      if (i + 1 == terms.size() || !term.equals(terms.get(i + 1))) {
        accumulator.add(term.equals("UNDEF") ? null : Evaluated.valueOf(term), weight);
        weight = 0;
      }
    }
    return accumulator;
  }

  private static Aggregation aggregation(String call) {
    Query query =
        ParsedQuery.parse(Evaluated.PREFIXES + "SELECT (" + call + " AS ?r) {}", "urn:x:");
    return Aggregation.of(query.getAggregators().get(0).getAggregator());
  }
}
