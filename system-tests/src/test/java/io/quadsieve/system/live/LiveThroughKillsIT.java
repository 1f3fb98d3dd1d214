package io.quadsieve.system.live;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.ingest.QuadProducer;
import io.quadsieve.ingest.Receipt;
import io.quadsieve.schemas.Topics;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestBroker;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.sparql.core.Quad;
import org.junit.jupiter.api.Test;

/** Subscriptions and the feed under random writes, while a node's process is killed. */
class LiveThroughKillsIT {
  private static final long SEED = Long.getLong("quadsieve.live.seed", 1);
  private static final List<String> RESOURCES = List.of(":a", ":b", ":c", ":d", ":g1", "_:n");
  private static final List<String> LITERALS = List.of("1", "01", "-2.5", "'x'", "'x'@en", "true");

  private final Random random = new Random(SEED);

  private final List<Follower> followers = new ArrayList<>();
  private final String[] options = {
    "--kafka=" + TestBroker.bootstrapServers(),
    "--prefix=" + TestBroker.newPrefix(),
    "--partitions=3",
    "--feed"
  };

  /** A client that connects again after a failure, as a browser does. */
  private static final class Follower {
    final Endpoint node;
    final String query;
    final List<JsonNode> rows = new ArrayList<>();
    int resets;
    Events events;

    Follower(Endpoint node, String query) {
      this.node = node;
      this.query = query;
      events = Events.open(node, Events.subscription(query));
    }

    void awaitRightAnswer() {
      JsonNode expected = node.json("/sparql?query=" + Endpoint.encode(query));
      await()
          .atMost(Endpoint.PATIENCE)
          .pollDelay(Duration.ZERO)
          .pollInSameThread()
          .untilAsserted(
              () -> {
                events.drain().forEach(this::apply);
                assertThat(resets).isPositive();
                assertThat(rows)
                    .as(query)
                    .containsExactlyInAnyOrderElementsOf(expected.at("/results/bindings"));
              });
    }

    private void apply(Events.Received event) {
      if (event.name().equals(Events.END)) {
        events = Events.open(node, Events.subscription(query), "Last-Event-ID", event.id());
      } else if (event.name().equals("reset")) {
        resets++;
        rows.clear();
        event.json().at("/results/bindings").forEach(rows::add);
      } else if (event.name().equals("change")) {
        for (JsonNode row : event.json().path("removed")) {
          if (!rows.remove(row)) {
            throw new IllegalStateException("a row left that was not there: " + query);
          }
        }
        event.json().path("added").forEach(rows::add);
      }
    }
  }

  @Test
  void oneNodeIsKilledAndComesBack() throws IOException {
    try (NodeProcess node = new NodeProcess(Scratch.directory(), options).start();
        Replica replica = new Replica(node)) {
      followUntilTheKill(List.of(node), node);
      node.start();
      replica.resume(node);
      finish(node, replica);
    }
  }

  @Test
  void oneOfThreeNodesIsKilled() throws IOException {
    try (NodeProcess victim = new NodeProcess(Scratch.directory(), options).launch();
        TestNode first = TestNode.start(options);
        TestNode second = TestNode.start(options)) {
      victim.awaitReady();
      await()
          .atMost(Endpoint.PATIENCE)
          .until(
              () ->
                  first.isReady()
                      && second.isReady()
                      && Set.copyOf(first.status().findValuesAsText("owner")).size() == 3);
      try (Replica replica = new Replica(victim)) {
        followUntilTheKill(List.of(first, second), victim);
        replica.resume(second);
        await().atMost(Endpoint.PATIENCE).until(() -> first.isReady() && second.isReady());
        finish(first, replica);
      }
    }
  }

  private void followUntilTheKill(List<Endpoint> nodes, NodeProcess victim) throws IOException {
    write(victim, 10, () -> {});
    // The generator of the engine's differential test wrote these, one to a line.
    for (String query :
        IOUtils.resourceToString("/generated-queries.txt", UTF_8).lines().toList()) {
      followers.add(new Follower(nodes.get(followers.size() % nodes.size()), query));
    }
    for (int round = 0; round < 3; round++) {
      write(victim, 10, () -> {});
      followers.forEach(Follower::awaitRightAnswer);
    }
    assertThat(followers).allMatch(follower -> follower.resets == 1);
    // These are applied, and for the most part not yet committed.
    write(victim, 30, victim::kill);
  }

  private void finish(Endpoint node, Replica replica) throws IOException {
    write(node, 10, () -> {});
    followers.forEach(Follower::awaitRightAnswer);
    replica.awaitEqualTo(node);
    assertThat(replica.patches()).isGreaterThan(40);
    for (Follower follower : followers) {
      follower.events.close();
    }
  }

  /** Sends changes, and runs the action as soon as they are queryable. */
  private void write(Endpoint node, int count, Runnable then) {
    try (QuadProducer producer =
        new QuadProducer(
            Map.of("bootstrap.servers", node.bootstrapServers()),
            new Topics(options[1].substring("--prefix=".length())))) {
      List<CompletableFuture<Receipt>> sent =
          Stream.generate(() -> change(producer)).limit(count).toList();
      sent.stream()
          .map(CompletableFuture::join)
          .reduce(Receipt.EMPTY, Receipt::merge)
          .awaitQueryable(URI.create(node.url()), Endpoint.PATIENCE);
      then.run();
    } catch (IOException | InterruptedException | TimeoutException e) {
      throw new AssertionError(e);
    }
  }

  private CompletableFuture<Receipt> change(QuadProducer producer) {
    int number = random.nextInt(7);
    Node graph =
        number == 6 ? Quad.defaultGraphIRI : NodeFactory.createURI("http://example.org/g" + number);
    return switch (random.nextInt(8)) {
      case 0 -> producer.drop(graph);
      case 1, 2, 3 -> producer.replace(graph, triples(8));
      case 4, 5 -> producer.remove(graph, triples(60));
      default -> producer.add(graph, triples(2));
    };
  }

  /** Over the generator's few terms. */
  private List<Triple> triples(int count) {
    String turtle =
        Stream.generate(
                () ->
                    String.join(
                        " ",
                        pick(RESOURCES),
                        pick(List.of(":p", ":q", ":r", ":s")),
                        pick(random.nextInt(4) == 0 ? LITERALS : RESOURCES)))
            .limit(count)
            .collect(Collectors.joining(" . ", "PREFIX : <http://example.org/> ", " ."));
    return RDFParser.fromString(turtle, Lang.TTL).toGraph().find().toList();
  }

  private String pick(List<String> options) {
    return options.get(random.nextInt(options.size()));
  }
}
