package io.quadsieve.system.text;

import io.quadsieve.text.LuceneIndexing;
import java.util.Iterator;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.query.text.EntityDefinition;
import org.apache.jena.query.text.TextDatasetFactory;
import org.apache.jena.query.text.TextIndexConfig;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.exec.QueryExec;
import org.apache.jena.sparql.exec.RowSet;
import org.apache.lucene.store.ByteBuffersDirectory;

/** Jena's own text index in memory, with quadsieve's analyzer. */
final class JenaText implements AutoCloseable {
  private final DatasetGraph dataset;

  /** The first property is the one that a search takes if it names none. */
  JenaText(List<Node> properties) {
    EntityDefinition fields = new EntityDefinition("uri", "field0", "graph");
    fields.setLangField("lang");
    for (int index = 0; index < properties.size(); index++) {
      fields.set("field" + index, properties.get(index));
    }
    TextIndexConfig config = new TextIndexConfig(fields);
    config.setAnalyzer(LuceneIndexing.defaultAnalyzer());
    config.setValueStored(true);
    dataset =
        TextDatasetFactory.createLucene(
            DatasetGraphFactory.createTxnMem(), new ByteBuffersDirectory(), config);
  }

  void add(Iterator<Quad> quads) {
    dataset.executeWrite(() -> quads.forEachRemaining(this::add));
  }

  /** Jena's index finds the default graph's triples under only one of that graph's names. */
  private void add(Quad quad) {
    dataset.add(
        quad.isDefaultGraph()
            ? Quad.create(Quad.defaultGraphNodeGenerated, quad.asTriple())
            : quad);
  }

  List<List<String>> select(String query) {
    return dataset.calculateRead(
        () -> {
          RowSet rows = QueryExec.dataset(dataset).query(query).select();
          return rows.stream()
              .map(
                  row ->
                      rows.getResultVars().stream().map(row::get).map(NodeFmtLib::strNT).toList())
              .toList();
        });
  }

  @Override
  public void close() {
    dataset.close();
  }
}
