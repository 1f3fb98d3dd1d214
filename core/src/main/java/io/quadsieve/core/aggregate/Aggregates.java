package io.quadsieve.core.aggregate;

import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import io.quadsieve.core.term.Term;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The records of a shard's graphs, as Kafka holds them. For one thread. */
public final class Aggregates {
  private final KeyValueState state;

  public Aggregates(KeyValueState state) {
    this.state = state;
  }

  public @Nullable GraphRecord find(Term name) {
    byte[] value = state.get(Table.GRAPH.key(name.encoded()));
    return value == null ? null : GraphRecord.decode(name, value);
  }

  /** Visits graphs in order, from a name on, until the visitor returns false. It must not write. */
  public void scan(@Nullable Term from, Predicate<GraphRecord> visitor) {
    state.scanFrom(
        Table.GRAPH.key(),
        from == null ? Table.GRAPH.key() : Table.GRAPH.key(from.encoded()),
        (key, value) ->
            visitor.test(GraphRecord.decode(Term.ofEncoded(Table.suffix(key, 0)), value)));
  }

  public void save(GraphRecord graph) {
    state.put(Table.GRAPH.key(graph.name().encoded()), graph.encode());
  }

  public void delete(GraphRecord graph) {
    state.delete(Table.GRAPH.key(graph.name().encoded()));
  }
}
