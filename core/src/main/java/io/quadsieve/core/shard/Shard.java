package io.quadsieve.core.shard;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.aggregate.Aggregates;
import io.quadsieve.core.aggregate.GraphRecord;
import io.quadsieve.core.grouping.Grouping;
import io.quadsieve.core.grouping.Placement;
import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.pattern.Signature;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Sequence;
import io.quadsieve.core.state.Table;
import io.quadsieve.core.store.Comparison;
import io.quadsieve.core.store.GraphContent;
import io.quadsieve.core.store.GroupStores;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies changes to one partition's graphs: aggregate, group, apply, publish. One thread at a time
 * writes; any thread may take a {@link #snapshot} or the {@link #status}. After an exception, make
 * a new one over the committed state.
 */
public final class Shard {
  private static final Logger LOG = LoggerFactory.getLogger(Shard.class);

  private final ShardSettings settings;
  private final GroupStores stores;
  private final Aggregates aggregates;
  private final Sequence sequence;
  private final Grouping grouping;
  private final Regrouping regrouping;
  private volatile ShardSnapshot snapshot;

  /** Brings the stores in line with the state first. */
  public Shard(KeyValueState state, GroupStores stores, ShardSettings settings) {
    this.settings = settings;
    this.stores = stores;
    if (!Table.requireKnownVersion(state)) {
      Table.stampVersion(state);
    }
    aggregates = new Aggregates(state);
    sequence = new Sequence(state);
    grouping = new Grouping(state, sequence, settings.groupCap());
    regrouping = new Regrouping(aggregates, grouping, stores, settings);
    Recovery.align(state, stores, regrouping::notice).forEach(this::recount);
    snapshot = new ShardSnapshot(stores.views());
    publish();
  }

  /**
   * Removes some triples and then adds others, as one change. Batches may be read twice.
   *
   * @return whether it only appended: nothing was to be removed, and every triple was new
   */
  public boolean patch(Term graph, Iterable<Triples> removed, Iterable<Triples> added) {
    long[] notAppended = {0};
    edit(
        graph,
        added,
        record -> {
          for (Triples batch : removed) {
            change(record, batch, false);
            notAppended[0] += batch.size();
          }
          for (Triples batch : added) {
            long expected = record.content().quads() + batch.size();
            change(record, batch, true);
            notAppended[0] += expected - record.content().quads();
          }
        });
    return notAppended[0] == 0;
  }

  /** Makes these the graph's triples, as one change. Only the difference is written. */
  public void replace(Term graph, Iterable<Triples> triples) {
    edit(
        graph,
        triples,
        record -> {
          Comparison comparison = new Comparison(stores.view(record.group()), graph);
          triples.forEach(batch -> change(record, comparison.missing(batch), true));
          comparison.outdated().forEach(batch -> change(record, batch, false));
        });
  }

  public void drop(Term graph) {
    GraphRecord record = aggregates.find(graph);
    if (record != null) {
      stores.drop(record.group(), graph);
      grouping.resize(record.placement(), -record.content().quads());
      forget(record);
      publish();
    }
  }

  public boolean hasGraphsToRegroup() {
    return regrouping.hasWork();
  }

  /** Moves and places graphs for about so long, or until none is left. */
  public void regroup(Duration budget) {
    long start = System.nanoTime();
    while (regrouping.hasWork() && System.nanoTime() - start < budget.toNanos()) {
      regrouping.step();
      publish();
    }
  }

  /** Starts and takes over background flushes. It is quick, and leaves the state alone. */
  public void tendStores() {
    stores.maintain();
    publish();
  }

  public ShardSnapshot snapshot() {
    return snapshot;
  }

  /** The counts may lag by a change, as they are read without a lock. */
  public ShardStatus status(long diskBytes) {
    List<GroupView> groups = snapshot.groups();
    return new ShardStatus(
        grouping.components(),
        grouping.merges(),
        regrouping.moves(),
        stores.flushes(),
        groups.stream().mapToLong(GroupView::bufferedQuads).sum(),
        groups.stream().mapToLong(GroupView::filterBytes).sum(),
        diskBytes);
  }

  /** Reads the state, as the writer. Any thread can then finish the audit while changes go on. */
  public Audit beginAudit() {
    return new Audit(aggregates, grouping, snapshot);
  }

  /** A store that was damaged in use can have made a change count twice. The chunks still tell. */
  private void recount(GraphRecord record) {
    if (!aggregates.hasAllChunks(record)) {
      throw new QuadsieveException(Fault.DAMAGED, "the changelog lacks chunks of " + record.name());
    }
    GraphContent replayed = stores.content(record.group(), record.name());
    LOG.warn("Recounted {}: its record did not agree with its chunks", record.name());
    grouping.resize(record.placement(), replayed.quads() - record.content().quads());
    aggregates.rewrite(record, stores.view(record.group()).read(record.name()), replayed);
    store(record);
  }

  private void edit(Term graph, Iterable<Triples> incoming, Consumer<GraphRecord> steps) {
    GraphRecord record = aggregates.find(graph);
    boolean isNew = record == null;
    long counted;
    if (record == null) {
      Signature signature = settings.newSignature();
      counted = 0;
      for (Triples batch : incoming) {
        signature.fold(PatternVector.of(batch));
        counted += batch.size();
      }
      if (counted == 0) {
        return;
      }
      long number = sequence.next();
      Placement placement = grouping.place(graph, number, counted, signature.buckets(), null);
      record = new GraphRecord(graph, number, placement);
    } else {
      counted = record.content().quads();
    }
    long revision = record.revision();
    steps.accept(record);
    if (record.revision() != revision) {
      grouping.resize(record.placement(), record.content().quads() - counted);
      if (isNew) {
        record.markPlaced();
      }
      store(record);
      publish();
    }
  }

  private void change(GraphRecord record, Triples batch, boolean adding) {
    if (!batch.isEmpty()) {
      aggregates.append(
          record, stores.change(record.group(), record.name(), batch, adding), adding);
    }
  }

  private void store(GraphRecord record) {
    if (record.content().quads() == 0) {
      forget(record);
      return;
    }
    if (record.isFragmented()) {
      aggregates.rewrite(record, stores.view(record.group()).read(record.name()), record.content());
    }
    aggregates.save(record);
    regrouping.notice(record);
  }

  private void forget(GraphRecord record) {
    grouping.release(record.name(), record.number(), record.placement());
    aggregates.delete(record);
  }

  private void publish() {
    stores.publish(groups -> snapshot = new ShardSnapshot(groups));
  }
}
