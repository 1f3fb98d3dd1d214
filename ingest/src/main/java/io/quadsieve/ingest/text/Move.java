package io.quadsieve.ingest.text;

import io.quadsieve.ingest.change.ChangeRecord;
import io.quadsieve.ingest.message.ChangeSpool;
import io.quadsieve.kafka.Partitioning;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import io.quadsieve.schemas.Part;
import io.quadsieve.schemas.TransactionStep;
import io.quadsieve.schemas.TransactionStep.Kind;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;

/**
 * What a record asks of one shard. If that may take triples from one graph and give them to
 * another, it goes as a transaction, so that the source keeps them if the shapes refuse the target.
 * Other shards get plain changes, whose rejections hold their triples. Shards decide each for
 * itself: to agree, the bridge would have to wait for them at every such record.
 */
final class Move {
  private final Set<GraphKey> losing = new HashSet<>();
  private final Set<GraphKey> gaining = new HashSet<>();

  /** Which of its records, by their number, are parts that more follow. */
  private final BitSet unfinished = new BitSet();

  private int noted;
  private int sent;
  private int staged;

  private Move() {}

  /** Visits the changes, as staged ones where they move triples, and then the commits. */
  static void forEachStep(ChangeSpool changes, int shards, Consumer<ChangeRecord> visitor) {
    Map<Integer, Move> moves = new HashMap<>();
    changes.forEach(
        record ->
            moves
                .computeIfAbsent(Partitioning.shardOf(record.graph(), shards), unused -> new Move())
                .note(record));
    moves.values().removeIf(move -> !move.hasTwoEnds());
    String id = UUID.randomUUID().toString();
    changes.forEach(
        record -> {
          Move move = moves.get(Partitioning.shardOf(record.graph(), shards));
          visitor.accept(move == null ? record : move.stage(record, id));
        });
    moves.values().forEach(move -> visitor.accept(move.commit(id)));
  }

  private void note(ChangeRecord record) {
    GraphChange change = GraphChangeCodec.decode(record.value());
    Part part = change.part();
    unfinished.set(noted++, part != null && !part.last());
    if (change.operation() != Operation.ADD
        && (change.operation() != Operation.PATCH || change.retractions().length > 0)) {
      noteUpToTwo(losing, record.graph());
    }
    if (change.operation() != Operation.REMOVE && change.triples().length > 0) {
      noteUpToTwo(gaining, record.graph());
    }
  }

  private boolean hasTwoEnds() {
    return losing.stream().anyMatch(from -> gaining.stream().anyMatch(to -> !to.equals(from)));
  }

  private ChangeRecord stage(ChangeRecord record, String id) {
    if (unfinished.get(sent++)) {
      return record;
    }
    TransactionStep step = new TransactionStep(id, Kind.STAGE, staged++, List.of(), 0);
    return new ChangeRecord(record.graph(), GraphChangeCodec.withStep(record.value(), step));
  }

  private ChangeRecord commit(String id) {
    TransactionStep step = new TransactionStep(id, Kind.COMMIT, staged, List.of(), 0);
    return ChangeRecord.of(gaining.iterator().next(), GraphChange.of(step), null);
  }

  private static void noteUpToTwo(Set<GraphKey> graphs, GraphKey graph) {
    if (graphs.size() < 2) {
      graphs.add(graph);
    }
  }
}
