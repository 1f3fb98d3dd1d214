package io.quadsieve.kafka;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/**
 * The records that an operator has set aside, and that a consumer group has yet to pass. Moving the
 * group's offset would not do, because good records can lie between it and the bad one.
 *
 * <p>The list is kept in Kafka, where every node finds it, as the offsets of a group that has no
 * members. An offset's metadata is the format's version and then ranges, as in {@code 1 7-9 12-12}.
 */
public final class SkipList {
  private static final String VERSION = "1";

  /** A record, at {@code last}, and the offsets before it that hold no record. */
  record Range(long first, long last) {}

  private final Map<TopicPartition, List<Range>> ranges;

  private SkipList(Map<TopicPartition, List<Range>> ranges) {
    this.ranges = ranges;
  }

  /** Reads what this group has yet to pass. */
  public static SkipList read(Admin admin, String group) {
    Map<TopicPartition, OffsetAndMetadata> stored = GroupOffsets.of(admin, keeper(group));
    Map<TopicPartition, OffsetAndMetadata> committed =
        stored.isEmpty() ? Map.of() : GroupOffsets.of(admin, group);
    Map<TopicPartition, List<Range>> pending = new HashMap<>();
    stored.forEach(
        (partition, entry) -> {
          long next = GroupOffsets.next(committed, partition);
          List<Range> ahead = new ArrayList<>(decode(entry.metadata(), group));
          ahead.removeIf(range -> range.last < next);
          if (!ahead.isEmpty()) {
            pending.put(partition, ahead);
          }
        });
    return new SkipList(pending);
  }

  boolean isEmpty() {
    return ranges.isEmpty();
  }

  boolean concerns(TopicPartition partition) {
    return ranges.containsKey(partition);
  }

  /** The first offset from this one on that is not set aside. */
  long nextWanted(TopicPartition partition, long offset) {
    for (Range range : ranges.getOrDefault(partition, List.of())) {
      if (range.first <= offset && offset <= range.last) {
        return nextWanted(partition, range.last + 1);
      }
    }
    return offset;
  }

  /** Stores this list with one more range. */
  void storeWith(Admin admin, String group, TopicPartition partition, Range range) {
    List<Range> all = new ArrayList<>(ranges.getOrDefault(partition, List.of()));
    all.add(range);
    String text =
        all.stream()
            .map(each -> each.first + "-" + each.last)
            .collect(Collectors.joining(" ", VERSION + " ", ""));
    KafkaCalls.result(
        admin
            .alterConsumerGroupOffsets(
                keeper(group), Map.of(partition, new OffsetAndMetadata(range.last, text)))
            .all(),
        "note the record as set aside");
  }

  private static List<Range> decode(String text, String group) {
    if (!text.matches(VERSION + "( \\d{1,18}-\\d{1,18})+")) {
      throw new KafkaException(
          "this release did not write the offsets of the group " + keeper(group) + "; delete it");
    }
    List<Range> decoded = new ArrayList<>();
    String[] numbers = text.split("[ -]", -1);
    for (int at = 1; at < numbers.length; at += 2) {
      decoded.add(new Range(Long.parseLong(numbers[at]), Long.parseLong(numbers[at + 1])));
    }
    return decoded;
  }

  private static String keeper(String group) {
    return group + "-set-aside";
  }
}
