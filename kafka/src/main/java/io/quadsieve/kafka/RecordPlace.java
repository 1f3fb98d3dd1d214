package io.quadsieve.kafka;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.TopicPartition;

/** Where one record lies. Messages and commands spell it {@code TOPIC:PARTITION:OFFSET}. */
public record RecordPlace(TopicPartition partition, long offset) {
  private static final Pattern SPELLING = Pattern.compile("([^:]+):(\\d{1,9}):(\\d{1,18})");

  /** Throws IllegalArgumentException for any other spelling. */
  public static RecordPlace parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "a record is named TOPIC:PARTITION:OFFSET, as in quadsieve.rdf:0:17, not " + text);
    }
    return new RecordPlace(
        new TopicPartition(parts.group(1), Integer.parseInt(parts.group(2))),
        Long.parseLong(parts.group(3)));
  }

  @Override
  public String toString() {
    return partition.topic() + ":" + partition.partition() + ":" + offset;
  }
}
