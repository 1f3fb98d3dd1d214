package io.quadsieve.system.http;

import static io.quadsieve.system.fixture.Endpoint.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.system.fixture.TestNode;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;

class RejectionsTest {
  private final TestNode node = TestNode.shared();

  @Test
  void rejectionsAreCountedListedAndSentAgainAndLagReturnsToZero() throws Exception {
    node.awaitNoLag();
    long before = rejected();
    try (var producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", node.bootstrapServers()),
            new StringSerializer(),
            new StringSerializer())) {
      // One at a time, so that each has a transaction, whose marker takes an offset.
      for (int number = 1; number <= 3; number++) {
        producer.send(new ProducerRecord<>(node.topics().rdf(), "urn:x:g", "junk " + number)).get();
        node.awaitNoLag();
      }
    }
    await().atMost(PATIENCE).until(() -> rejected() == before + 3);

    JsonNode latest = node.json("/rejected?limit=2");
    assertThat(latest)
        .map(each -> each.get("preview").asText().strip())
        .containsExactly("junk 3", "junk 2");
    assertThat(latest.get(0).get("topic").asText()).isEqualTo(node.topics().rdf());
    assertThat(latest.get(0).get("key").asText()).isEqualTo("urn:x:g");
    assertThat(latest.get(0).get("reason").asText()).contains("line 1");

    String id = latest.get(1).get("id").toString();
    assertThat(node.send("POST", "/rejected/resend", "[" + id + ", \"0:999999\"]").statusCode())
        .isEqualTo(400);
    assertThat(node.send("POST", "/rejected/resend", "[" + id + "]").statusCode()).isEqualTo(202);
    node.awaitNoLag();
    await().atMost(PATIENCE).until(() -> rejected() == before + 4);
    assertThat(node.json("/rejected?limit=1").get(0).get("preview").asText()).contains("junk 2");
  }

  private long rejected() {
    return node.status().get("rejected").asLong();
  }
}
