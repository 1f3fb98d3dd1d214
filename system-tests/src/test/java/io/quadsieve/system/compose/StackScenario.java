package io.quadsieve.system.compose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.system.fixture.Endpoint;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** What a user of the stack does, through its published ports, whether or not in containers. */
final class StackScenario {
  private static final int GRAPHS = 16;

  private StackScenario() {}

  /** Writes through every way in, and expects each node to give all of it. */
  static void writeAndRead(List<Endpoint> nodes) {
    Endpoint last = nodes.get(nodes.size() - 1);
    StringBuilder quads = new StringBuilder();
    for (int graph = 0; graph < GRAPHS; graph++) {
      quads.append("<urn:s> <urn:via> \"http\" <urn:g").append(graph).append("> .\n");
    }
    String[] type = {"Content-Type", "application/n-quads"};
    assertThat(last.send("POST", "/data", quads.toString(), type).statusCode()).isEqualTo(401);
    String bearer = "Bearer " + ComposeProject.TOKEN;
    Endpoint.ok(
        last.send("POST", "/data", quads.toString(), type[0], type[1], "Authorization", bearer));

    try (var producer =
        new KafkaProducer<>(
            Map.<String, Object>of("bootstrap.servers", last.bootstrapServers()),
            new StringSerializer(),
            new StringSerializer())) {
      producer.send(new ProducerRecord<>("quadsieve.rdf", "<urn:s> <urn:via> \"kafka\" <urn:k> ."));
      producer.send(new ProducerRecord<>("pages", "http://site.example/bad", "not Turtle"));
      producer.send(
          new ProducerRecord<>("pages", "http://site.example/", "<> <urn:via> 'connect' ."));
    }
    read(nodes);
  }

  static void read(List<Endpoint> nodes) {
    String query =
        "SELECT ?way (STR(COUNT(*)) AS ?n) { GRAPH ?g { ?s <urn:via> ?way } } GROUP BY ?way";
    for (Endpoint node : nodes) {
      await()
          .atMost(Endpoint.PATIENCE)
          .pollInterval(Duration.ofMillis(250))
          .ignoreExceptions()
          .untilAsserted(
              () ->
                  assertThat(node.select(query))
                      .containsExactlyInAnyOrder(
                          List.of("\"http\"", "\"" + GRAPHS + "\""),
                          List.of("\"kafka\"", "\"1\""),
                          List.of("\"connect\"", "\"1\"")));
    }
  }
}
