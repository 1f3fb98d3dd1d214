package io.quadsieve.query.monitor;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.ingest.Receipt;
import io.quadsieve.kafka.KafkaCalls;
import io.quadsieve.schemas.Topics;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** What Kafka has acknowledged on a dataset's input topics. Safe for any thread. */
public final class Backlog {
  private static final int TIMEOUT_MILLIS = 5_000;
  private static final int POLL_MILLIS = 5;

  private final Admin admin;
  private final Topics topics;
  private final String bridgeGroup;
  private final LongSupplier bridgeLag;

  /** The bridge is what moves the RDF topic's records to the changes topic. */
  public Backlog(Admin admin, Topics topics, String bridgeGroup, LongSupplier bridgeLag) {
    this.admin = admin;
    this.topics = topics;
    this.bridgeGroup = bridgeGroup;
    this.bridgeLag = bridgeLag;
  }

  /** Waits for the RDF topic's present records to move on, and returns where all changes end. */
  public Receipt everythingAcknowledged(Duration timeout) {
    if (textLag() > 0) {
      long deadline = System.nanoTime() + timeout.toNanos();
      // Under a steady stream the lag may never be 0, so the goal is fixed first.
      Map<TopicPartition, Long> goal = ends(topics.rdf(), IsolationLevel.READ_COMMITTED);
      while (!hasMoved(goal) && textLag() > 0) {
        if (System.nanoTime() - deadline > 0) {
          throw new QuadsieveException(
              Fault.UNAVAILABLE, "the node is still reading earlier writes on " + topics.rdf());
        }
        try {
          Thread.sleep(POLL_MILLIS);
        } catch (InterruptedException e) {
          throw KafkaCalls.interrupted(e);
        }
      }
    }
    return changesEnd();
  }

  long textLag() {
    try {
      return bridgeLag.getAsLong();
    } catch (KafkaException e) {
      throw KafkaCalls.failure(e);
    }
  }

  /** Counts open transactions in, since acknowledged records can lie behind them. */
  Receipt changesEnd() {
    Map<Integer, Long> ends = new HashMap<>();
    ends(topics.changes(), IsolationLevel.READ_UNCOMMITTED)
        .forEach((partition, end) -> ends.put(partition.partition(), end));
    return new Receipt(ends);
  }

  private boolean hasMoved(Map<TopicPartition, Long> goal) {
    Map<TopicPartition, OffsetAndMetadata> moved =
        KafkaCalls.result(
            admin
                .listConsumerGroupOffsets(
                    bridgeGroup, new ListConsumerGroupOffsetsOptions().timeoutMs(TIMEOUT_MILLIS))
                .partitionsToOffsetAndMetadata());
    return goal.entrySet().stream()
        .allMatch(
            end -> {
              OffsetAndMetadata next = moved.get(end.getKey());
              return (next == null ? 0 : next.offset()) >= end.getValue();
            });
  }

  private Map<TopicPartition, Long> ends(String topic, IsolationLevel isolation) {
    Map<String, TopicDescription> described =
        KafkaCalls.result(
            admin
                .describeTopics(
                    List.of(topic), new DescribeTopicsOptions().timeoutMs(TIMEOUT_MILLIS))
                .allTopicNames());
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    for (var partition : Objects.requireNonNull(described.get(topic)).partitions()) {
      wanted.put(new TopicPartition(topic, partition.partition()), OffsetSpec.latest());
    }
    ListOffsetsOptions options = new ListOffsetsOptions(isolation).timeoutMs(TIMEOUT_MILLIS);
    Map<TopicPartition, Long> ends = new HashMap<>();
    KafkaCalls.result(admin.listOffsets(wanted, options).all())
        .forEach((partition, end) -> ends.put(partition, end.offset()));
    return ends;
  }
}
