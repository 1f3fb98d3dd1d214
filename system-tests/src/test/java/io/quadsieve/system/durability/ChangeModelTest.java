package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.ingest.QuadProducer;
import io.quadsieve.system.fixture.TestNode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.exec.QueryExec;
import org.apache.jena.sparql.exec.RowSet;
import org.apache.jena.sparql.sse.SSE;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Changes through Kafka while graphs merge, move and are flushed. */
class ChangeModelTest {
  private static final long SEED = 7;
  private static TestNode node;
  private static QuadProducer producer;

  @BeforeAll
  static void start() {
    node = TestNode.start(Pages.RESTLESS);
    producer =
        new QuadProducer(Map.of("bootstrap.servers", node.bootstrapServers()), node.topics());
  }

  @AfterAll
  static void stop() {
    producer.close();
    node.close();
  }

  @Test
  void dataAndAnswersAgreeWithAPlainDataset() {
    node.update("DROP ALL");
    Pages pages = new Pages(SEED, "urn:page:", 120);
    Random random = new Random(SEED);
    for (int round = 0; round < 15; round++) {
      for (int step = 0; step < 100; step++) {
        Pages.Change change = pages.next();
        change.send(producer);
        if (step % 10 == 0) {
          change.send(producer);
        }
        pages.apply(change);
      }
      producer.flush();
      node.awaitNoLag();
      assertThat(Pages.read(node, "")).as("seed %d, round %d", SEED, round).isEqualTo(pages.model);
      DatasetGraph plain = plainDataset(pages);
      for (String query : queries(random)) {
        assertThat(node.select(query))
            .as(query)
            .containsExactlyInAnyOrderElementsOf(select(plain, query));
      }
    }
    assertThat(node.check()).isEmpty();
    var shard = node.status().get("shards").get(0);
    assertThat(shard.get("merges").asLong()).isGreaterThan(10);
    assertThat(shard.get("moves").asLong()).isGreaterThan(50);
    assertThat(shard.get("flushes").asLong()).isPositive();
  }

  @Test
  void aReaderNeverSeesAMixedEmptyOrDoubledVersion() {
    int size = 40;
    replace(0, size).join();
    node.awaitNoLag();
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              Pages others = new Pages(SEED, "urn:other:", 60);
              for (int version = 1; version <= 400; version++) {
                others.next().send(producer);
                // Every hundredth version takes several records.
                replace(version, version % 100 == 0 ? 25_000 : size).join();
              }
            });
    Set<String> versions = new HashSet<>();
    while (!writer.isDone() || versions.size() < 2) {
      for (String pattern :
          List.of(
              "GRAPH <urn:watched> { ?s ?p ?o }",
              "GRAPH ?g { <urn:owner> ?p ?o }",
              "<urn:owner> ?p ?o")) {
        List<List<String>> rows =
            node.select("SELECT ?p (STR(COUNT(*)) AS ?n) {" + pattern + "} GROUP BY ?p");
        assertThat(rows).hasSize(1);
        int version = Integer.parseInt(rows.get(0).get(0).replaceAll("\\D", ""));
        assertThat(rows.get(0).get(1))
            .isEqualTo(version > 0 && version % 100 == 0 ? "\"25000\"" : "\"40\"");
        versions.add(rows.get(0).get(0));
      }
      if (writer.isCompletedExceptionally()) {
        break;
      }
    }
    writer.join();
    assertThat(versions).hasSizeGreaterThan(1);
  }

  private static CompletableFuture<?> replace(int version, int size) {
    return producer.replace(
        NodeFactory.createURI("urn:watched"),
        IntStream.range(0, size)
            .mapToObj(
                n ->
                    Triple.create(
                        NodeFactory.createURI("urn:owner"),
                        NodeFactory.createURI("urn:version:" + version),
                        NodeFactory.createURI("urn:item:" + n)))
            .toList());
  }

  private static List<String> queries(Random random) {
    String first = "<urn:p:" + random.nextInt(60) + ">";
    String second = "<urn:p:" + random.nextInt(60) + ">";
    String term = "<urn:n:" + random.nextInt(20) + ">";
    return List.of(
        "SELECT ?g ?a ?b ?c { GRAPH ?g { ?a " + first + " ?b . ?b ?p ?c } }",
        "SELECT ?g ?p { GRAPH ?g { " + term + " ?p " + term + " } }",
        "SELECT ?g ?a ?c { GRAPH ?g { { ?a "
            + first
            + " ?b } UNION { ?a "
            + second
            + " ?b } OPTIONAL { ?b "
            + first
            + " ?c } } }",
        "SELECT ?a ?b ?c { ?a " + first + " ?b . ?b " + second + " ?c }",
        "SELECT ?g { GRAPH ?g { } }");
  }

  private static DatasetGraph plainDataset(Pages pages) {
    DatasetGraph dataset = DatasetGraphFactory.create();
    pages.model.forEach(
        (graph, triples) -> {
          for (String text : triples) {
            Triple triple = SSE.parseTriple("(<" + text.replace(" ", "> <") + ">)");
            dataset.getGraph(NodeFactory.createURI(graph)).add(triple);
            dataset.getDefaultGraph().add(triple);
          }
        });
    return dataset;
  }

  private static List<List<String>> select(DatasetGraph dataset, String query) {
    List<List<String>> rows = new ArrayList<>();
    RowSet answer = QueryExec.dataset(dataset).query(query).select();
    answer.forEachRemaining(
        row ->
            rows.add(
                answer.getResultVars().stream()
                    .map(
                        variable ->
                            row.contains(variable) ? NodeFmtLib.strNT(row.get(variable)) : null)
                    .collect(Collectors.toList())));
    return rows;
  }
}
