package io.quadsieve.kafka;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Whether a topic is still the one that its reader started on. A topic that is deleted and created
 * again counts its offsets from 0, so every position in the old one would be a lie. Safe for any
 * thread.
 */
public final class TopicIdentity {
  /** Shorter than it takes to replace a topic and have a write to the new one acknowledged. */
  public static final Duration FRESH = Duration.ofMillis(20);

  private static final int TIMEOUT_MILLIS = 1_000;

  private final Admin admin;
  private final String topic;
  private volatile String id = "";
  private volatile boolean replaced;
  private volatile long askedAtNanos = System.nanoTime();

  public TopicIdentity(Admin admin, String topic) {
    this.admin = admin;
    this.topic = topic;
  }

  /** Accepts the topic that has this name now. */
  public void adoptPresent() {
    adopt(ask(new DescribeTopicsOptions()));
  }

  /** Accepts the topic that has this id. */
  public synchronized void adopt(String topicId) {
    id = topicId;
    replaced = false;
  }

  public String id() {
    return id;
  }

  /** What the last {@link #confirm} found. */
  public boolean isReplaced() {
    return replaced;
  }

  /** Asks Kafka, unless it was asked a moment ago. A Kafka that is away changes nothing. */
  public void confirm() {
    long start = System.nanoTime();
    if (start - askedAtNanos < FRESH.toNanos()) {
      return;
    }
    String expected = id;
    try {
      if (!ask(new DescribeTopicsOptions().timeoutMs(TIMEOUT_MILLIS)).equals(expected)) {
        markReplaced(expected);
      }
    } catch (KafkaCallException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) {
        markReplaced(expected);
      }
    }
    askedAtNanos = start;
  }

  private String ask(DescribeTopicsOptions options) {
    var call = admin.describeTopics(List.of(topic), options).topicNameValues().get(topic);
    return KafkaCalls.result(Objects.requireNonNull(call)).topicId().toString();
  }

  private synchronized void markReplaced(String formerId) {
    replaced |= id.equals(formerId);
  }
}
