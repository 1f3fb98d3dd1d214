package io.quadsieve.system.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.ingest.ChangeSender;
import io.quadsieve.kafka.KafkaCalls;
import io.quadsieve.schemas.Topics;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.ProducerRecord;

/** A plain Kafka producer for one topic. */
final class RdfTopic implements AutoCloseable {
  private final ChangeSender sender;
  private final String topic;

  RdfTopic(String brokers, String topic) {
    sender = new ChangeSender(Map.of("bootstrap.servers", brokers), Topics.DEFAULT);
    this.topic = topic;
  }

  /** Creates the topic first. */
  static RdfTopic create(String brokers, String topic, int partitions) {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers))) {
      KafkaCalls.result(
          admin.createTopics(List.of(new NewTopic(topic, partitions, (short) 1))).all());
    }
    return new RdfTopic(brokers, topic);
  }

  /** Sends a record and waits for Kafka; the headers are names and values in turn. */
  void send(String key, byte[] value, String... headers) {
    var record = new ProducerRecord<>(topic, key == null ? null : key.getBytes(UTF_8), value);
    for (int at = 0; at < headers.length; at += 2) {
      record.headers().add(headers[at], headers[at + 1].getBytes(UTF_8));
    }
    sender.send(record).join();
  }

  void send(String key, String value, String... headers) {
    send(key, value.getBytes(UTF_8), headers);
  }

  void tombstone(String key) {
    send(key, (byte[]) null);
  }

  @Override
  public void close() {
    sender.close();
  }
}
