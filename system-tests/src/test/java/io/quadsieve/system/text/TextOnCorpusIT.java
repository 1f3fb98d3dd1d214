package io.quadsieve.system.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Corpus;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.TestNode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.jena.graph.Node;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.system.StreamRDFBase;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.vocabulary.SKOS;
import org.junit.jupiter.api.Test;

/** The labels and definitions of the corpus, searched here and in Jena's text index. */
class TextOnCorpusIT {
  private static final List<String> SEARCHES =
      List.of(
          "rome",
          "AUGUSTUS",
          "münzstätte",
          "denarius",
          "mint AND sicily",
          "king -macedon",
          "+emperor +roman",
          "\\\"roman emperor\\\"",
          "\\\"mint ancient\\\"~3",
          "alexand*",
          "ath?ns",
          "c*sar",
          "/anti(och|gon).*/",
          "[zeno TO zeus]",
          "(silver OR gold) AND coin",
          "αθήνα",
          "рим",
          "person^2 agent",
          "date AND NOT time",
          "ROMA");

  @Test
  void twentySearchesHaveTheSameHits() throws IOException {
    List<Node> properties = List.of(SKOS.prefLabel.asNode(), SKOS.definition.asNode());
    List<Quad> quads = new ArrayList<>();
    RDFParser.source(
            new GZIPInputStream(new ByteArrayInputStream(Files.readAllBytes(Corpus.file()))))
        .lang(Lang.NQUADS)
        .checking(false)
        .parse(
            new StreamRDFBase() {
              @Override
              public void quad(Quad quad) {
                // Without its graph, since Jena searches each graph apart.
                if (properties.contains(quad.getPredicate()) && quad.getSubject().isURI()) {
                  quads.add(Quad.create(Quad.defaultGraphIRI, quad.asTriple()));
                }
              }
            });
    try (JenaText jena = new JenaText(properties);
        TestNode node = TestNode.start("--text-index=skos:prefLabel,skos:definition")) {
      jena.add(quads.stream().distinct().iterator());
      Outcome.ofQuadsieve("load", "--url=" + node.url(), Corpus.file().toString()).succeeded();
      for (String search : SEARCHES) {
        List<List<String>> expected = new ArrayList<>();
        String query =
            TextSearchTest.PREFIXES
                + "SELECT ?s ?l { (?s ?score ?l) text:query (%s \"%s\" 1000000) FILTER isIRI(?s) }";
        properties.forEach(
            each -> expected.addAll(jena.select(query.formatted("<" + each + ">", search))));
        assertThat(new HashSet<>(node.select(query.formatted("", search))))
            .as(search)
            .isNotEmpty()
            .isEqualTo(new HashSet<>(expected));
      }
    }
  }
}
