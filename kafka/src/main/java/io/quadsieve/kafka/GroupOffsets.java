package io.quadsieve.kafka;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Reads how far a consumer group has committed. */
public final class GroupOffsets {
  private GroupOffsets() {}

  /** Returns the partitions that have an offset. An unknown group has none. */
  public static Map<TopicPartition, OffsetAndMetadata> of(Admin admin, String group) {
    Map<TopicPartition, OffsetAndMetadata> offsets =
        new HashMap<>(
            KafkaCalls.result(
                admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata(),
                "read the offsets of the group " + group));
    offsets.values().removeIf(Objects::isNull);
    return offsets;
  }

  /** The offset that the group reads next, which is 0 if it has committed none. */
  public static long next(
      Map<TopicPartition, OffsetAndMetadata> offsets, TopicPartition partition) {
    OffsetAndMetadata committed = offsets.get(partition);
    return committed == null ? 0 : committed.offset();
  }
}
