package io.quadsieve.query.feed;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.memory.MemoryBudget;
import io.quadsieve.core.shard.LocalShards;
import io.quadsieve.kafka.BoundedConsumer;
import io.quadsieve.kafka.KafkaCalls;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Topics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Opens readers of a dataset's patches, up to a limit. Safe for any thread. */
public final class Feed implements AutoCloseable {
  /** A reader holds one fetch, one batch of it unpacked, and a few patches twice. */
  private static final long READER_BYTES = 3 << 20;

  private static final int FETCH_BYTES = 256 << 10;
  private static final int POLL_RECORDS = 8;

  private final Map<String, Object> consumerProperties;
  private final Admin admin;
  private final String topic;
  private final LocalShards shards;
  private final MemoryBudget memory;
  private final int maxReaders;
  private final AtomicInteger readers = new AtomicInteger();
  private volatile boolean closed;

  public Feed(
      Map<String, ?> kafkaProperties,
      Admin admin,
      Topics topics,
      LocalShards shards,
      int maxReaders,
      MemoryBudget memory) {
    this.admin = admin;
    this.topic = topics.patches();
    this.shards = shards;
    this.maxReaders = maxReaders;
    this.memory = memory;
    Map<String, Object> properties = new HashMap<>(kafkaProperties);
    properties.remove(ConsumerConfig.GROUP_ID_CONFIG);
    properties.remove(ConsumerConfig.CLIENT_ID_CONFIG);
    properties.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    properties.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    properties.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "none");
    properties.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
    properties.put(ConsumerConfig.ENABLE_METRICS_PUSH_CONFIG, false);
    properties.put(ConsumerConfig.FETCH_MAX_BYTES_CONFIG, FETCH_BYTES);
    properties.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, POLL_RECORDS);
    consumerProperties = properties;
  }

  /**
   * Opens a reader.
   *
   * @param from {@code start}, the id of an event, or null for the changes from now on
   * @param graph null for all
   * @throws FeedGoneException if the patches after that position are no longer all there
   */
  public FeedReader open(@Nullable String from, @Nullable GraphKey graph) {
    FeedPosition position = from == null || from.equals("start") ? null : FeedPosition.parse(from);
    if (readers.incrementAndGet() > maxReaders || !memory.tryReserve(READER_BYTES)) {
      int others = readers.decrementAndGet();
      throw new QuadsieveException(
          Fault.UNAVAILABLE,
          "the node has no room beside its %d readers of the feed; see --max-feed-readers, or read %s"
              .formatted(others, topic));
    }
    FeedReader reader = null;
    try {
      reader = new FeedReader(this, new BoundedConsumer(consumerProperties), graph);
      if (position != null) {
        reader.resume(position);
      } else if (from != null) {
        reader.replay();
      } else {
        reader.follow(shards);
      }
      return reader;
    } catch (RuntimeException e) {
      if (reader == null) {
        readerLeft();
      } else {
        reader.close();
      }
      throw e instanceof KafkaException kafka ? KafkaCalls.failure(kafka) : e;
    }
  }

  public int readers() {
    return readers.get();
  }

  /** Makes every reader fail soon. */
  @Override
  public void close() {
    closed = true;
  }

  boolean isClosed() {
    return closed;
  }

  TopicDescription describe() {
    return KafkaCalls.result(
            admin.describeTopics(List.of(topic)).allTopicNames(), "describe the topic " + topic)
        .values()
        .iterator()
        .next();
  }

  void readerLeft() {
    memory.release(READER_BYTES);
    readers.decrementAndGet();
  }
}
