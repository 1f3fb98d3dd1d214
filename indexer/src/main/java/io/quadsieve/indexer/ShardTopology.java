package io.quadsieve.indexer;

import io.quadsieve.schemas.Topics;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/**
 * Changes go in, and those that are refused come out. Aggregate, group and apply are one processor
 * over one store, because a change must pass all three before the next snapshot.
 */
final class ShardTopology {
  private ShardTopology() {}

  static Topology of(Topics topics, List<ShardHost> hosts) {
    Serde<byte[]> bytes = Serdes.ByteArray();
    return new Topology()
        .addSource("changes", bytes.deserializer(), bytes.deserializer(), topics.changes())
        .addProcessor("index", () -> new ShardProcessor(topics, hosts), "changes")
        .addStateStore(
            Stores.keyValueStoreBuilder(
                    Stores.persistentKeyValueStore(StreamsNames.STORE), bytes, bytes)
                .withLoggingEnabled(Map.of()),
            "index")
        .addSink("rejected", topics.rejected(), bytes.serializer(), bytes.serializer(), "index");
  }
}
