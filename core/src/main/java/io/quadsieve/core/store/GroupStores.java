package io.quadsieve.core.store;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.derived.DerivedIndex;
import io.quadsieve.core.derived.GraphDelta;
import io.quadsieve.core.derived.IndexStatus;
import io.quadsieve.core.file.Deletion;
import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.pattern.GraphContent;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.spatial.SpatialIndexing;
import io.quadsieve.core.spatial.SpatialView;
import io.quadsieve.core.store.disk.GroupDirectories;
import io.quadsieve.core.store.disk.StoredGroup;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import io.quadsieve.core.text.TextIndex;
import io.quadsieve.core.text.TextIndexing;
import io.quadsieve.core.text.TextView;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The groups of one shard on this node, with their shared write buffer. All of it is derived state.
 * One thread at a time writes; any thread may ask for {@link #failure} and {@link #flushes}.
 */
public final class GroupStores implements AutoCloseable {
  /** Maintenance runs at most this often, and adds deferred keys for about this long. */
  private static final long MAINTENANCE_NANOS = Duration.ofMillis(20).toNanos();

  /** A spill's run must fit one memory map, whatever the setting. */
  private static final long LARGEST_BUFFER_BYTES = 384L << 20;

  private final FlushPolicy policy;
  private final FilterFactory filters;

  private final WriteBuffer buffer;
  private final Map<Integer, Group> groups = new TreeMap<>();
  private final PublishedViews views = new PublishedViews(groups);
  private final Set<Group> lackingKeys = new LinkedHashSet<>();
  private final Path directory;
  private final List<DerivedIndex<?, ?>> indexes = new CopyOnWriteArrayList<>();
  private volatile @Nullable TextIndex text;
  private volatile @Nullable DerivedIndex<SpatialView, IndexStatus> spatial;
  private long lastMaintenanceNanos = System.nanoTime() - MAINTENANCE_NANOS;

  /**
   * Opens what the directory holds.
   *
   * @param checksums whether to read every store in full, and discard those that are damaged
   * @param stopping ends a wait for room in the buffer
   */
  public GroupStores(
      Path directory,
      long bufferBytes,
      double errorRate,
      boolean checksums,
      BooleanSupplier stopping) {
    this(
        directory,
        new FlushPolicy(Math.min(bufferBytes, LARGEST_BUFFER_BYTES)),
        errorRate,
        checksums,
        stopping,
        FlushWorker.newThread("quadsieve-rewrite"));
  }

  GroupStores(
      Path directory,
      FlushPolicy policy,
      double errorRate,
      boolean checksums,
      BooleanSupplier stopping,
      ExecutorService rewrites) {
    this.policy = policy;

    this.directory = directory;
    filters = new FilterFactory(errorRate, new OffHeap(directory));

    GroupDirectories directories = new GroupDirectories(directory);
    Spiller spiller = new Spiller(directories, filters.memory(), policy);
    Rewriter rewriter = new Rewriter(directories, filters, spiller, policy, rewrites);
    buffer = new WriteBuffer(policy, spiller, rewriter, new FlushEffects(), stopping);
    try {
      Map<Integer, StoredGroup.Opened> stores = directories.openStores(checksums, filters);
      stores.forEach((id, opened) -> groups.put(id, new Group(id, filters, opened)));
      groups.values().forEach(Group::shelve);
      groups.values().stream().filter(Group::isOutdated).forEach(buffer::migrate);
      directories
          .openRuns(id -> stores.containsKey(id) ? stores.get(id).stored().number : 0)
          .forEach(
              (id, runs) -> {
                group(id).restore(runs);
                buffer.changed(group(id), 0);
                lackingKeys.add(group(id));
              });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    groups.values().forEach(views::invalidate);
  }

  /** Has a text index follow the stores from now on. With null, one that was kept is deleted. */
  public GroupStores indexingText(@Nullable TextIndexing indexing) {
    Path textDirectory = directory.resolve("text");
    if (indexing == null) {
      Deletion.attempt(textDirectory);
    } else {
      text = indexing.open(textDirectory, policy.bufferBytes());
      indexes.add(text);
    }
    return this;
  }

  /** The same for a spatial index. */
  public GroupStores indexingPlaces(@Nullable SpatialIndexing indexing) {
    Path spatialDirectory = directory.resolve("spatial");
    if (indexing == null) {
      Deletion.attempt(spatialDirectory);
    } else {
      spatial = indexing.open(spatialDirectory, policy.bufferBytes());
      indexes.add(spatial);
    }
    return this;
  }

  /** Any thread may ask. */
  public List<DerivedIndex<?, ?>> indexes() {
    return List.copyOf(indexes);
  }

  /** Any thread may ask. */
  public Optional<DerivedIndex<SpatialView, IndexStatus>> spatial() {
    return Optional.ofNullable(spatial);
  }

  /** Any thread may ask. */
  public Optional<TextIndex> text() {
    return Optional.ofNullable(text);
  }

  /**
   * Leaves a group's filters alone for now, if they are still as its store has them. They say
   * "maybe" until {@link #maintain} has added the keys, or the store is rewritten.
   */
  public void deferKeys(int groupId) {
    Group group = group(groupId);
    if (group.deferKeys()) {
      views.invalidate(group);
      lackingKeys.add(group);
    }
  }

  /** Adds or removes triples. Waits if the buffer is full. */
  public Effect change(int groupId, Term graph, KeyedTriples batch, boolean adding) {
    if (batch.size() == 0) {
      return Effect.NONE;
    }
    buffer.awaitRoom();
    Group group = group(groupId);
    long before = group.heapBytes();
    GraphContent former = indexes.isEmpty() ? GraphContent.EMPTY : group.content(graph);
    Effect effect = group.change(graph, batch, adding);
    if (!indexes.isEmpty() && effect.net().size() > 0) {
      GraphDelta delta =
          new GraphDelta(
              groupId,
              graph,
              former,
              group.content(graph),
              effect.net().triples(),
              adding,
              group::view);
      indexes.forEach(index -> index.changed(delta));
    }
    buffer.changed(group, before);
    views.invalidate(group);
    return effect;
  }

  /** Whether even a small change may have to wait for a spill. */
  public boolean isNearlyFull() {
    return buffer.isNearlyFull();
  }

  public void drop(int groupId, Term graph) {
    drop(groupId, graph, batch -> {});
  }

  /** The same, and shows each batch before it is removed. */
  public void drop(int groupId, Term graph, Consumer<KeyedTriples> beforeBatch) {
    for (Triples triples : read(groupId, graph)) {
      KeyedTriples batch = KeyedTriples.of(triples);
      beforeBatch.accept(batch);
      change(groupId, graph, batch, false);
    }
  }

  /** Reads a graph as it is now, in batches of bounded size. Later changes do not show. */
  public Iterable<Triples> read(int groupId, Term graph) {
    return groups.containsKey(groupId) ? view(groupId).read(graph) : List.of();
  }

  /** Returns a group with every change so far, published or not. It is not for queries. */
  public GroupView view(int groupId) {
    return group(groupId).view();
  }

  public List<GroupView> views() {
    return views.present();
  }

  public GraphContent content(int groupId, Term graph) {
    Group group = groups.get(groupId);
    return group == null ? GraphContent.EMPTY : group.content(graph);
  }

  /** About what the group's store would take if it were written now, and unpacked. */
  public long bytes(int groupId) {
    Group group = groups.get(groupId);
    return group == null ? 0 : group.bytes();
  }

  /** The same measure for triples whose distinct terms have that size. */
  public static long bytesOf(long quads, long termBytes) {
    return quads * Group.STORED_BYTES_PER_QUAD + termBytes;
  }

  /**
   * Takes the groups with the views that go with them. A view is null if there is no such index.
   */
  public interface Readers {
    void accept(List<GroupView> groups, @Nullable TextView text, @Nullable SpatialView spatial);
  }

  /** Hands out the groups with all changes so far, and their indexes, in one step. */
  public void publish(Readers readers) {
    buffer.published();
    TextIndex words = text;
    DerivedIndex<SpatialView, IndexStatus> places = spatial;
    views.publish(
        present ->
            readers.accept(
                present,
                words == null ? null : words.published(present),
                places == null ? null : places.published(present)),
        group -> {
          long before = group.heapBytes();
          group.published();
          if (group.equals(groups.get(group.id))) {
            buffer.resized(group, before);
          }
        });
  }

  /**
   * Installs a finished flush, starts the next if one is due, and adds some deferred keys.
   *
   * @throws QuadsieveException of kind DAMAGED once a query has met damage in a store
   */
  public void maintain() {
    long start = System.nanoTime();
    // The policy looks at every group that has changes, and this is called after every few records.
    if (start - lastMaintenanceNanos < MAINTENANCE_NANOS) {
      return;
    }
    lastMaintenanceNanos = start;
    for (Group group : groups.values()) {
      if (group.isDamaged()) {
        throw new QuadsieveException(
            Fault.DAMAGED, "the store of group " + group.id + " is damaged and will be rebuilt");
      }
    }
    buffer.maintain();
    while (!lackingKeys.isEmpty() && System.nanoTime() - start < MAINTENANCE_NANOS) {
      Group group = lackingKeys.iterator().next();
      lackingKeys.remove(group);
      if (group.completeFilters()) {
        views.invalidate(group);
      }
    }
  }

  /** Rewrites every store that lacks a change. */
  public void flushAll() {
    buffer.flushAll();
  }

  /** Deletes a group's files and forgets it, so that recovery can build it anew. */
  public void discard(int groupId) {

    Group group = groups.get(groupId);
    if (group != null) {
      buffer.discard(group);
    }
  }

  public long freeDiskBytes() {
    return filters.memory().directory().toFile().getUsableSpace();
  }

  /** Why the last flush failed, until one succeeds. */
  public Optional<QuadsieveException> failure() {
    return buffer.failure();
  }

  public long flushes() {
    return buffer.flushes();
  }

  /** For any thread. */
  public Stalls stalls() {
    return buffer.stalls();
  }

  /** What is still buffered comes back from the shard's state. */
  @Override
  public void close() {
    buffer.close();
    indexes.forEach(DerivedIndex::close);
  }

  private Group group(int id) {
    return groups.computeIfAbsent(id, key -> new Group(id, filters));
  }

  private final class FlushEffects implements WriteBuffer.Listener {
    @Override
    public void flushed(Group group) {
      views.invalidate(group);
    }

    @Override
    public void deleted(Group group, @Nullable Group successor) {
      if (successor == null) {
        groups.remove(group.id);
      } else {
        groups.put(group.id, successor);
      }
      lackingKeys.remove(group);
      views.invalidate(group);
    }
  }
}
