package io.quadsieve.indexer;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.shard.Shard;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.InvalidChangeException;
import io.quadsieve.schemas.Part;
import io.quadsieve.schemas.RdfTerm;
import io.quadsieve.schemas.Storable;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** Turns the records of one partition into changes of its shard. For one thread. */
final class ChangeApplier {
  private final Shard shard;
  private final StagedParts staged;
  private final WriteOrder order;
  private final int partition;
  private final int partitions;

  ChangeApplier(
      Shard shard,
      KeyValueState state,
      Verdicts verdicts,
      int partition,
      int partitions,
      LongSupplier clockMillis) {
    this.shard = shard;
    this.partition = partition;
    this.partitions = partitions;
    staged = new StagedParts(state, clockMillis);
    order = new WriteOrder(state, verdicts);
    byte[] count = state.get(Table.SHARD_COUNT.key());
    if (count == null) {
      state.put(Table.SHARD_COUNT.key(), Table.value(partitions));
    } else if (Table.number(count, 0) != partitions) {
      throw new QuadsieveException(
          Fault.INCOMPATIBLE,
          "the topics have "
              + partitions
              + " partitions, but the dataset was written with "
              + Table.number(count, 0)
              + "; the shard count of a dataset is fixed");
    }
  }

  /**
   * Applies a record, or keeps it until the last part of its change arrives.
   *
   * @throws InvalidChangeException if the record is refused, in which case no graph has changed
   */
  void apply(byte @Nullable [] key, byte @Nullable [] value, long offset) {
    GraphKey graph = GraphKey.decode(key);
    requireOwnPartition(graph);
    if (value == null) {
      throw new InvalidChangeException("the record has no value; send a DROP to drop a graph");
    }
    if (value.length > GraphChangeCodec.MAX_RECORD_BYTES) {
      // The broker limits only the compressed size.
      throw new InvalidChangeException(
          "the record has "
              + value.length
              + " bytes, over the limit of "
              + GraphChangeCodec.MAX_RECORD_BYTES
              + "; send it in parts");
    }
    GraphChange change = GraphChangeCodec.decode(value);
    Storable.require(graph, change);
    Part part = change.part();
    if (part == null) {
      order.admit(graph, change, offset, () -> perform(graph, change, 0, index -> change));
    } else if (!part.last()) {
      staged.put(graph, part, change.operation(), value);
    } else {
      try {
        staged.requireComplete(graph, part, change.operation());
      } catch (InvalidChangeException e) {
        staged.discard(graph, part);
        throw e;
      }
      order.admit(
          graph,
          change,
          offset,
          () -> perform(graph, change, part.index(), index -> staged.get(graph, part, index)));
      staged.discard(graph, part);
    }
  }

  void sweep() {
    staged.discardAbandoned();
  }

  /**
   * Earlier parts are decoded one at a time, as often as the shard reads them. Returns what {@link
   * Shard#patch} does, and false for a whole graph.
   */
  private boolean perform(
      GraphKey key, GraphChange last, int earlierParts, Function<Integer, GraphChange> earlier) {
    RdfTerm name = key.name();
    Term graph = name == null ? Term.UNNAMED_GRAPH : term(name);
    Term[] lastTerms = terms(last);
    Function<Function<GraphChange, int[]>, Iterable<Triples>> batches =
        indexes ->
            () ->
                IntStream.rangeClosed(0, earlierParts)
                    .mapToObj(
                        index -> {
                          GraphChange part = index == earlierParts ? last : earlier.apply(index);
                          return new Triples(
                              index == earlierParts ? lastTerms : terms(part), indexes.apply(part));
                        })
                    .iterator();
    Iterable<Triples> triples = batches.apply(GraphChange::triples);
    return switch (last.operation()) {
      case ADD -> shard.patch(graph, List.of(), triples);
      case REMOVE -> shard.patch(graph, triples, List.of());
      case PATCH -> shard.patch(graph, batches.apply(GraphChange::retractions), triples);
      case REPLACE -> {
        shard.replace(graph, triples);
        yield false;
      }
      case DROP -> {
        shard.drop(graph);
        yield false;
      }
    };
  }

  private void requireOwnPartition(GraphKey graph) {
    int home = Utils.toPositive(Utils.murmur2(graph.encode())) % partitions;
    if (home != partition) {
      throw new InvalidChangeException(
          "this graph belongs on partition "
              + home
              + ", not "
              + partition
              + "; partition by murmur2 of the key (librdkafka: partitioner=murmur2_random)");
    }
  }

  private static Term[] terms(GraphChange change) {
    return change.terms().stream().map(ChangeApplier::term).toArray(Term[]::new);
  }

  private static Term term(RdfTerm term) {
    Term.Kind kind =
        switch (term.kind()) {
          case IRI -> Term.Kind.IRI;
          case BLANK -> Term.Kind.BLANK;
          case STRING -> Term.Kind.STRING;
          case TAGGED -> Term.Kind.TAGGED;
          case TYPED -> Term.Kind.TYPED;
        };
    return Term.of(kind, term.value(), term.qualifier());
  }
}
