package io.quadsieve.system.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.quadsieve.cli.broker.EmbeddedBroker;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.schemas.GraphChangeCodec;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedBrokerTest {
  @TempDir Path directory;

  @Test
  void theLargestRecordSurvivesARestartOnOtherPorts() throws Exception {
    try (EmbeddedBroker broker = EmbeddedBroker.start(directory, 0);
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()));
        var producer =
            new KafkaProducer<>(
                Map.of(
                    "bootstrap.servers", broker.bootstrapServers(),
                    "max.request.size", 64 << 20,
                    "buffer.memory", 64 << 20),
                new ByteArraySerializer(),
                new ByteArraySerializer())) {
      admin.createTopics(List.of(new NewTopic("kept", 1, (short) 1))).all().get();
      producer
          .send(new ProducerRecord<>("kept", new byte[GraphChangeCodec.MAX_RECORD_BYTES]))
          .get();
    }

    try (EmbeddedBroker broker = EmbeddedBroker.start(directory, 0);
        var consumer =
            new KafkaConsumer<>(
                Map.of(
                    "bootstrap.servers",
                    broker.bootstrapServers(),
                    "auto.offset.reset",
                    "earliest"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
      consumer.assign(List.of(new TopicPartition("kept", 0)));
      List<Integer> sizes = new ArrayList<>();
      await()
          .atMost(Duration.ofMinutes(1))
          .pollInSameThread()
          .until(
              () -> {
                consumer.poll(Duration.ofMillis(200)).forEach(r -> sizes.add(r.value().length));
                return !sizes.isEmpty();
              });
      assertThat(sizes).containsExactly(GraphChangeCodec.MAX_RECORD_BYTES);
    }
  }

  @Test
  void aCommitThatACrashCutShortIsFinishedAtTheNextStart() throws Exception {
    TopicPartition partition = new TopicPartition("kept", 0);
    try (EmbeddedBroker broker = EmbeddedBroker.start(directory, 0);
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()));
        var producer =
            new KafkaProducer<>(
                Map.of("bootstrap.servers", broker.bootstrapServers(), "transactional.id", "cut"),
                new ByteArraySerializer(),
                new ByteArraySerializer())) {
      admin.createTopics(List.of(new NewTopic("kept", 1, (short) 1))).all().get();
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>("kept", new byte[1]));
      producer.commitTransaction();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  admin.describeTransactions(List.of("cut")).description("cut").get().state()
                      == TransactionState.COMPLETE_COMMIT);
    }
    // Back to the moment when the commit was decided, and its marker not yet written.
    dropLastBatch("kept-0");
    dropLastBatch("__transaction_state-0");
    Files.delete(directory.resolve(".kafka_cleanshutdown"));
    Files.delete(directory.resolve("recovery-point-offset-checkpoint"));

    try (EmbeddedBroker broker = EmbeddedBroker.start(directory, 0);
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()))) {
      var committed = new ListOffsetsOptions(IsolationLevel.READ_COMMITTED);
      await()
          .atMost(Duration.ofSeconds(40))
          .until(
              () ->
                  admin
                          .listOffsets(Map.of(partition, OffsetSpec.latest()), committed)
                          .partitionResult(partition)
                          .get()
                          .offset()
                      == 2);
    }
  }

  /** A batch starts with its offset (long) and the length of the rest (int). */
  private void dropLastBatch(String partition) throws IOException {
    Path segment = directory.resolve(partition).resolve("00000000000000000000.log");
    ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(segment));
    int last = 0;
    for (int next = 0; next < log.limit(); next += 12 + log.getInt(next + 8)) {
      last = next;
    }
    Files.write(segment, Arrays.copyOf(log.array(), last));
    try (var snapshots = Files.newDirectoryStream(segment.getParent(), "*.snapshot")) {
      for (Path snapshot : snapshots) {
        Files.delete(snapshot);
      }
    }
  }

  @Test
  void aPortInUseIsNamed() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      assertThatThrownBy(() -> EmbeddedBroker.start(directory, taken.getLocalPort()))
          .isInstanceOf(QuadsieveException.class)
          .hasMessageContainingAll(":" + taken.getLocalPort(), "--kafka-port");
    }
  }
}
