package io.quadsieve.core.shard;

import io.quadsieve.core.aggregate.Aggregates;
import io.quadsieve.core.aggregate.GraphRecord;
import io.quadsieve.core.aggregate.Histories;
import io.quadsieve.core.aggregate.History;
import io.quadsieve.core.aggregate.Piece;
import io.quadsieve.core.grouping.Grouping;
import io.quadsieve.core.grouping.Placement;
import io.quadsieve.core.pattern.GraphContent;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Sequence;
import io.quadsieve.core.store.GroupStores;
import io.quadsieve.core.term.Term;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The records of a shard's graphs. Saving or deleting one here also keeps its component's size
 * right, and queues the background work that it has become due for. For the shard's writer.
 */
final class GraphCatalog {
  private static final Logger LOG = LoggerFactory.getLogger(GraphCatalog.class);
  private static final int BUFFER_BYTES_PER_NAME_BYTE = 128;

  /**
   * A graph that is about to be changed.
   *
   * @param countedQuads what its component has counted for it so far
   */
  record Entry(GraphRecord record, long countedQuads, boolean isNew) {}

  private final KeyValueState state;
  private final GroupStores stores;
  private final ShardSettings settings;
  private final Aggregates aggregates;
  private final Histories histories;
  private final Sequence sequence;
  private final Grouping grouping;
  private final Regrouping regrouping;
  private final Compaction compaction;

  /** Spares each small replace a read of the state to learn that its graph is small. */
  private final Set<Term> large = new HashSet<>();

  private final NameFilter names;
  private Set<Term> lost = Set.of();

  GraphCatalog(KeyValueState state, Sequence sequence, GroupStores stores, ShardSettings settings) {
    this.state = state;
    this.sequence = sequence;
    this.stores = stores;
    this.settings = settings;
    names = new NameFilter(settings.writeBufferBytes() / BUFFER_BYTES_PER_NAME_BYTE);
    aggregates = new Aggregates(state);
    histories = new Histories(state);
    grouping = new Grouping(state, sequence, settings.groupCap(), stores::bytes);
    regrouping = new Regrouping(state, aggregates, grouping, stores, settings);
    compaction = new Compaction(state, sequence, stores);
  }

  /** Brings the stores in line with the records, and notes the graphs for which that fails. */
  void recover() {
    Set<Term> unrestored = new HashSet<>();
    for (GraphRecord graph : Recovery.align(state, stores, this::notice)) {
      History history = graph.history();
      if (histories.replay(history, history.firstChunk(), chunk -> {})) {
        recount(graph);
      } else {
        stores.drop(graph.group(), graph.name());
        unrestored.add(graph.name());
      }
    }
    lost = Set.copyOf(unrestored);
    lost.forEach(graph -> LOG.error("{}", ShardSnapshot.lost(graph).getMessage()));
  }

  /** Deletes the stores of these groups, and builds them again from the chunks. */
  void rebuild(Set<Integer> groups) {
    groups.forEach(stores::discard);
    Recovery.align(state, stores, graph -> {});
    lost.stream()
        .map(aggregates::find)
        .filter(Objects::nonNull)
        .forEach(graph -> stores.drop(graph.group(), graph.name()));
  }

  /** The graphs that have a record, but whose chunks are incomplete. No store holds them. */
  Set<Term> lost() {
    return lost;
  }

  boolean isLarge(Term graph) {
    return large.contains(graph);
  }

  @Nullable GraphRecord find(Term graph) {
    return names.mayHold(graph) ? aggregates.find(graph) : null;
  }

  /**
   * Finds a graph, or places a new one by the triples that it is to get. Returns null if the graph
   * is absent and stays so.
   */
  @Nullable Entry findOrPlace(Term graph, List<Piece> added) {
    GraphRecord record = find(graph);
    if (record != null) {
      Compaction.requireAgreement(
          stores.content(record.group(), graph).equals(record.content()), record);
      return new Entry(record, record.content().quads(), false);
    }
    GraphSummary summary = new GraphSummary(settings);
    added.forEach(piece -> summary.add(histories.read(piece)));
    if (summary.quads() == 0) {
      return null;
    }
    names.add(graph);
    long number = sequence.next();
    Placement placement = grouping.place(graph, number, summary.size(), summary.buckets(), null);
    return new Entry(new GraphRecord(graph, number, placement), summary.quads(), true);
  }

  /** Saves a graph whose history has grown by so many bytes. An empty graph is deleted. */
  void save(GraphRecord record, long countedQuads, long appendedBytes) {
    grouping.resize(record.placement(), record.content().quads() - countedQuads);
    if (record.content().quads() == 0) {
      delete(record);
    } else {
      compaction.save(record, appendedBytes);
      regrouping.notice(record);
      noteSize(record);
    }
  }

  void delete(GraphRecord record) {
    grouping.resize(record.placement(), -record.content().quads());
    grouping.release(record.name(), record.number(), record.placement());
    compaction.retire(record.history());
    aggregates.delete(record);
    large.remove(record.name());
    if (lost.contains(record.name())) {
      lost =
          lost.stream()
              .filter(graph -> !graph.equals(record.name()))
              .collect(Collectors.toUnmodifiableSet());
    }
  }

  History newHistory() {
    return histories.begin(sequence);
  }

  void replaceHistory(GraphRecord record, History history) {
    compaction.replaceHistory(record, history);
  }

  boolean hasBackgroundWork() {
    return regrouping.hasWork() || compaction.hasWork();
  }

  /** Does a step of each kind of background work. See {@link Regrouping#step}. */
  boolean stepBackgroundWork(LongPredicate isLong) {
    boolean stepped = regrouping.step(isLong);
    compaction.step();
    return stepped;
  }

  Grouping grouping() {
    return grouping;
  }

  long moves() {
    return regrouping.moves();
  }

  private void notice(GraphRecord graph) {
    names.add(graph.name());
    regrouping.notice(graph);
    compaction.notice(graph);
    noteSize(graph);
  }

  private void noteSize(GraphRecord graph) {
    if (graph.content().quads() > settings.shortStepQuads()) {
      large.add(graph.name());
    } else {
      large.remove(graph.name());
    }
  }

  /**
   * Corrects a record from its chunks, which have just been replayed. The two differ if a change
   * was compared with a damaged store, and so logged a triple that the graph already had.
   */
  private void recount(GraphRecord record) {
    GraphContent replayed = stores.content(record.group(), record.name());
    LOG.warn("Recounted {}: its record did not agree with its chunks", record.name());
    if (replayed.quads() == 0) {
      delete(record);
      return;
    }
    grouping.resize(record.placement(), replayed.quads() - record.content().quads());
    record.correct(replayed);
    compaction.save(record, 0);
  }
}
