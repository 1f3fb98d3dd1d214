package io.quadsieve.bench.workload;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.junit.jupiter.api.Test;

class QueryShapesTest {
  private static final NamedQuery QUERY =
      new NamedQuery(
          "q",
          "SELECT * { GRAPH <urn:g> { ?a <urn:p> 'x' ; <urn:q>+/<urn:r> [] }"
              + " FILTER NOT EXISTS { ?a ?b <urn:o> } }");

  @Test
  void patternsIncludeThoseOfPathsAndOfExists() {
    assertThat(QueryShapes.patterns(QUERY))
        .containsExactlyInAnyOrder(
            "?s <urn:p> \"x\"", "?s <urn:q> ?o", "?s <urn:r> ?o", "?s ?p <urn:o>");
  }

  @Test
  void bothWaysToWriteAQueryHaveItsColumns() {
    Query inside = QueryFactory.create(QueryShapes.insideGraph(QUERY).text());
    Query outside = QueryFactory.create(QueryShapes.outsideGraph(QUERY).text());

    assertThat(outside.toString()).doesNotContain("GRAPH");
    assertThat(inside.toString()).containsOnlyOnce("GRAPH").doesNotContain("urn:g");
    assertThat(inside.getResultVars()).containsExactly("a").isEqualTo(outside.getResultVars());
  }
}
