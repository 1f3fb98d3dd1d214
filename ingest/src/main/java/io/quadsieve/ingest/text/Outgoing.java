package io.quadsieve.ingest.text;

import io.quadsieve.ingest.message.ChangeSpool;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** What one record of the RDF topic becomes. Its changes may lie on disk until it is closed. */
record Outgoing(
    String changesTopic, ChangeSpool changes, List<ProducerRecord<byte[], byte[]>> others)
    implements AutoCloseable {
  static Outgoing only(ProducerRecord<byte[], byte[]> record) {
    return new Outgoing("", new ChangeSpool(), List.of(record));
  }

  void forEach(Consumer<ProducerRecord<byte[], byte[]>> visitor) {
    changes.forEach(
        change ->
            visitor.accept(
                new ProducerRecord<>(changesTopic, change.graph().encode(), change.value())));
    others.forEach(visitor);
  }

  int size() {
    return changes.size() + others.size();
  }

  long bytes() {
    return changes.bytes()
        + others.stream()
            .mapToLong(other -> other.value() == null ? 0 : other.value().length)
            .sum();
  }

  @Override
  public void close() {
    changes.close();
  }
}
