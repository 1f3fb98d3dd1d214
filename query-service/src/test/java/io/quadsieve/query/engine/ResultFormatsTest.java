package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.sparql.results.ResultFormat;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.jena.atlas.iterator.Iter;
import org.apache.jena.graph.Node;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.resultset.ResultSetLang;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.Quad;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Awkward terms, written by our writers and read back by Jena's parsers. */
class ResultFormatsTest {
  private static final String DATA =
      """
      :g { :a :p "quote \\" slash \\\\ tab \\t line \\n return \\r <b>&amp; ]]> , é \\U0001F600", "",
        " padded ", "x"@en-GB, 007, 1.50, 1e0, "1"^^xsd:double, "5."^^xsd:decimal, "x"^^<urn:t?a&b>,
        <http://example.org/é?a=1&b=2>, "%s" }
      """
          .formatted("long ".repeat(40_000));

  @TempDir Path directory;

  @Test
  void everyTermSurvivesEveryFormat() throws Exception {
    Query query = QueryFactory.create("SELECT ?unbound ?o ?s { ?s ?p ?o }");
    DatasetGraph data = TestStore.trig(RandomData.PREFIXES + DATA);
    List<Node> objects = Iter.toList(Iter.map(data.find(), Quad::getObject));
    try (TestStore store = new TestStore(directory, 1, 100)) {
      QueryEngine engine = store.load(data).flush().engine(TestStore.SETTINGS);

      Map.of(
              ResultFormat.JSON, ResultSetLang.RS_JSON,
              ResultFormat.XML, ResultSetLang.RS_XML,
              ResultFormat.TSV, ResultSetLang.RS_TSV)
          .forEach(
              (format, language) ->
                  assertThat(objects(engine, query, format, language))
                      .as("%s", format)
                      .containsExactlyInAnyOrderElementsOf(objects));
      assertThat(objects(engine, query, ResultFormat.CSV, ResultSetLang.RS_CSV))
          .map(Node::getLiteralLexicalForm)
          .containsExactlyInAnyOrderElementsOf(
              objects.stream()
                  .map(node -> node.isURI() ? node.getURI() : node.getLiteralLexicalForm())
                  .toList());
    }
  }

  private static List<Node> objects(
      QueryEngine engine, Query query, ResultFormat format, Lang language) {
    try {
      return W3cAnswers.rows(W3cAnswers.read(W3cAnswers.written(engine, query, format), language))
          .stream()
          .map(row -> row.get("o"))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
