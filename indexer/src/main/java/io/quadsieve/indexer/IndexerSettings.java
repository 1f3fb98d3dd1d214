package io.quadsieve.indexer;

import io.quadsieve.core.shard.ShardSettings;
import io.quadsieve.schemas.Topics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalInt;

/**
 * What an {@link Indexer} needs.
 *
 * @param directory holds all that can be rebuilt from Kafka
 * @param kafka client properties, bootstrap servers included
 * @param nodeId stays the same across restarts, and differs between nodes
 * @param advertisedAddress the {@code host:port} at which other nodes reach this one
 * @param holdsBroker true if the broker runs in this process. The node then cannot be cut off from
 *     it, and need not prove that it owns a shard
 * @param stateMemoryBytes the native memory that all RocksDB stores share
 */
public record IndexerSettings(
    Path directory,
    Map<String, Object> kafka,
    TopicSettings topics,
    String nodeId,
    String advertisedAddress,
    boolean holdsBroker,
    int standbys,
    ShardSettings shard,
    long stateMemoryBytes) {

  public static final long DEFAULT_STATE_MEMORY_BYTES = 128L << 20;

  /**
   * How topics are created, and what existing ones must have.
   *
   * @param partitions the count that the user asked for, if any
   * @param defaultPartitions the count for new topics otherwise
   * @param replicationFactor -1 for the broker's default
   * @param retention how long records stay on every topic but the changelog
   * @param config further settings for every topic that is created
   * @param feed whether there is a topic of patches
   */
  public record TopicSettings(
      Topics names,
      OptionalInt partitions,
      int defaultPartitions,
      short replicationFactor,
      Duration retention,
      Map<String, String> config,
      boolean feed) {

    public static final Duration DEFAULT_RETENTION = Duration.ofDays(7);
  }

  /** Keeps the Kafka properties, which may hold a password, out of logs. */
  @Override
  public String toString() {
    return "IndexerSettings[" + directory + "]";
  }
}
