package io.quadsieve.indexer;

import io.quadsieve.schemas.Topics;
import org.apache.kafka.common.TopicPartition;

/** The names under which a dataset's indexer appears in Kafka. Stored data depends on them. */
record StreamsNames(Topics topics) {
  static final String STORE = "shard";

  /** Also the consumer group, and the start of every transactional id. */
  String applicationId() {
    return topics.prefix() + ".indexer";
  }

  String changelog() {
    return applicationId() + "-" + STORE + "-changelog";
  }

  TopicPartition changelog(int shard) {
    return new TopicPartition(changelog(), shard);
  }

  TopicPartition input(int shard) {
    return new TopicPartition(topics.changes(), shard);
  }

  /** The start of a transactional id; the member's instance id follows. */
  String transactionPrefix() {
    return applicationId() + "@";
  }

  static final String REJECTED_SINK = "rejected";

  static String patchSink(int shard) {
    return "patches-" + shard;
  }
}
