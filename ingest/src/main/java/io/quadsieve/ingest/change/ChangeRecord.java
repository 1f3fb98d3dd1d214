package io.quadsieve.ingest.change;

import io.quadsieve.schemas.Condition;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import org.jspecify.annotations.Nullable;

/** A record for the changes topic: the graph, and an encoded {@link GraphChange}. */
public record ChangeRecord(GraphKey graph, byte[] value) {
  public static ChangeRecord of(GraphKey graph, GraphChange change, @Nullable Condition condition) {
    return new ChangeRecord(
        graph,
        GraphChangeCodec.encode(condition == null ? change : change.withCondition(condition)));
  }

  public static ChangeRecord drop(GraphKey graph) {
    return new ChangeRecord(graph, GraphChangeCodec.encode(GraphChange.drop()));
  }
}
