package io.quadsieve.system.load;

import io.quadsieve.system.fixture.Endpoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Looks at what a node or a topic holds. */
final class Stored {
  private Stored() {}

  /** Returns "GRAPH TEXT" for each literal in a named graph. */
  static List<String> literals(Endpoint node) {
    return node
        .select(
            "SELECT (CONCAT(STR(?g), ' ', STR(?o)) AS ?x) { GRAPH ?g { ?s ?p ?o FILTER isLiteral(?o) } }")
        .stream()
        .map(row -> row.get(0).substring(1, row.get(0).length() - 1))
        .toList();
  }

  static long quads(Endpoint node) {
    return node.status().get("quads").asLong();
  }

  /** Returns the committed records of a topic's first partition. */
  static List<ConsumerRecord<byte[], byte[]>> records(String brokers, String topic) {
    Map<String, Object> properties =
        Map.of(
            "bootstrap.servers",
            brokers,
            "isolation.level",
            "read_committed",
            "auto.offset.reset",
            "earliest",
            "fetch.max.wait.ms",
            10);
    try (var consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      TopicPartition partition = new TopicPartition(topic, 0);
      consumer.assign(List.of(partition));
      long end = consumer.endOffsets(List.of(partition)).get(partition);
      List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
      while (consumer.position(partition) < end) {
        consumer.poll(Duration.ofMillis(100)).forEach(records::add);
      }
      return records;
    }
  }
}
