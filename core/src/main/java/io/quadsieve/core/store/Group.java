package io.quadsieve.core.store;

import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.filter.Shelf;
import io.quadsieve.core.packed.PackedStore;
import io.quadsieve.core.pattern.GraphContent;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.rows.TermTable;
import io.quadsieve.core.store.disk.StoredGroup;
import io.quadsieve.core.store.run.Edit;
import io.quadsieve.core.store.run.HeapRun;
import io.quadsieve.core.store.run.Layers;
import io.quadsieve.core.store.run.RunFile;
import io.quadsieve.core.store.run.RunStack;
import io.quadsieve.core.store.run.SavedRun;
import io.quadsieve.core.store.view.Generation;
import io.quadsieve.core.store.view.GraphSlots;
import io.quadsieve.core.store.view.GroupDictionary;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.store.view.QuadCursor;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The writer's side of a group: its store, its runs and its counters. It has one store for life: a
 * rewrite makes a successor, which takes its place. For one thread at a time.
 */
final class Group {
  /** What a quad takes in the indexes of an unpacked store, by which groups are measured. */
  static final int STORED_BYTES_PER_QUAD = 200;

  private static final int HEAP_BYTES_PER_CHANGED_GRAPH = GraphSlots.DESCRIPTION * Long.BYTES;

  /** Shorter terms are left out of the count of dead bytes: they weigh little beside their quad. */
  private static final int LONG_TERM_BYTES = 256;

  private static final int GROWTH_STEP_QUADS = 10_000;

  /**
   * Whether a spill is writing some of the group's runs.
   *
   * <pre>
   * SEALED ◀──▶ OPEN ──▶ DELETED
   * </pre>
   */
  private enum State {
    OPEN,
    /** A spill is writing the oldest heap runs. Changes go on, into newer ones. */
    SEALED,
    DELETED;

    boolean mayBecome(State next) {
      return switch (this) {
        case OPEN -> next != OPEN;
        case SEALED -> next == OPEN;
        case DELETED -> false;
      };
    }
  }

  final int id;
  private final FilterFactory factory;
  private final RunStack runs = new RunStack();
  private State state = State.OPEN;
  private final @Nullable StoredGroup stored;
  private final Generation generation;
  private final GroupKeys keys;

  /** The keys of its subjects and objects, until they go on the shelf. */
  private @Nullable ByteBuffer unshelved;

  private BitSet graphs = new BitSet();
  private boolean graphsShared;
  private long quads;
  private long version;
  private @Nullable GroupView view;
  private long lastChangeNanos = System.nanoTime();

  // When it last completed a step of growth, and the quads that it has gained since.
  private long lastGrowthNanos = System.nanoTime();
  private long grown;

  /** What a spill must save besides the rows: for the changes since the seal, and before it. */
  private Unsaved unsaved = new Unsaved();

  private Unsaved sealed = new Unsaved();

  private static final class Unsaved {
    final BitSet slots = new BitSet();
    long graphs;
    long deadBytes;

    void add(Unsaved other) {
      slots.or(other.slots);
      graphs += other.graphs;
      deadBytes += other.deadBytes;
    }
  }

  /** A group's share of a spill, which leaves so many of its saved runs as they are. */
  record Spill(int kept, RunFile.Part part) {}

  /** A new group, which has no store. */
  Group(int id, FilterFactory factory) {
    this.id = id;
    this.factory = factory;
    stored = null;
    generation = Generation.empty();
    keys = new GroupKeys(factory, factory.sizedFor(pattern -> 0), key -> {});
    keys.useColumn(factory.column(id));
  }

  /** A group over a store. It shares nothing with the shard until {@link #shelve} is called. */
  Group(int id, FilterFactory factory, StoredGroup.Opened opened) {
    this.id = id;
    this.factory = factory;
    stored = opened.stored();
    generation = opened.newGeneration();
    ByteBuffer termKeys = opened.checkpoint().shelfFilter();
    unshelved = termKeys;
    keys =
        new GroupKeys(
            factory, opened.checkpoint().groupFilters(), key -> Shelf.mark(termKeys, key));
    graphs.set(0, generation.storedGraphs());
    quads = generation.table().size();
  }

  /** Puts the group's keys on the shard's shelf. For the shard's writer. */
  void shelve() {
    keys.useColumn(factory.column(id).reset(Objects.requireNonNull(unshelved)));
    unshelved = null;
    view = null;
  }

  /** Takes the place of a group that holds the same quads. */
  void succeed(Group predecessor) {
    assert quads == predecessor.quads && graphs.cardinality() == predecessor.graphs.cardinality()
        : "a rewrite has lost changes";
    lastChangeNanos = predecessor.lastChangeNanos;
    shelve();
  }

  /** Adds or removes triples, and returns those that made a difference. */
  Effect change(Term graph, KeyedTriples batch, boolean adding) {
    assert state != State.DELETED;
    int slot = generation.slots().findVerified(graph);
    if (slot < 0 && !adding) {
      return Effect.NONE;
    }
    GroupDictionary dictionary = generation.dictionary();
    if (slot < 0) {
      slot = generation.slots().append(Edit.intern(dictionary, graph), graph.hash());
    }
    QuadCursor present = null;
    if (graphs.get(slot)) {
      present = new QuadCursor(generation, runs.all());
      present.inGraph(slot);
    }
    Edit edit = Edit.of(dictionary, generation.slots().id(slot), present, batch.triples(), adding);
    if (edit.places().isEmpty()) {
      return Effect.NONE;
    }
    runs.push(edit.difference());
    KeyedTriples net = batch.select(edit.places());
    account(slot, net, adding);
    return new Effect(net, edit.places());
  }

  /** Returns the present state, which readers may be given once {@link #published} follows. */
  GroupView view() {
    GroupView current = view;
    if (current == null) {
      assert state == State.DELETED || quads == quadsOf(layers()) : "the layers do not add up";
      graphsShared = true;
      current =
          new GroupView(
              id, ++version, generation, runs.all(), keys.filters(), keys.column(), graphs, quads);
      view = current;
    }
    return current;
  }

  /** New readers now get the latest view, so the keys of removed triples can go. */
  void published() {
    // An emptied group is left out of the snapshot, but needs a version above its readers' too.
    view();
    keys.published(version);
  }

  /** Takes over the runs that were found on top of the store. */
  void restore(List<SavedRun> found) {
    runs.saved().addAll(found);
    generation.dictionary().adopt(termsOf(found));
    for (SavedRun run : found) {
      generation.slots().restore(run.graphs(), graphs);
      quads += run.added().size() - run.removed().size();
    }
    deferKeys();
  }

  /** Returns whether the filters now wait for {@link #completeFilters}, and did not before. */
  boolean deferKeys() {
    boolean deferred = keys.defer();
    view = deferred ? null : view;
    return deferred;
  }

  /** Adds the deferred keys, unless there are none or too many. Returns whether it did. */
  boolean completeFilters() {
    if (keys.filters() != null || view().bufferedQuads() > GroupKeys.MOST_QUADS_READ) {
      return false;
    }
    keys.complete(view());
    view = null;
    return true;
  }

  Layers layers() {
    return runs.layers();
  }

  /** Returns what a new store with some of its layers is made from. Any thread may read that. */
  StoredGroup.Input storeInput(Layers layers) {
    return new StoredGroup.Input(id, generation, layers, generation.dictionary().idLimit());
  }

  /** The terms of all its layers, verified as they are read. Any thread may read them. */
  Dictionary terms() {
    return generation.dictionary().verified();
  }

  /** The quads of the store and some of its layers. */
  long quadsOf(Layers layers) {
    return generation.table().size() + layers.netQuads();
  }

  /** Returns what a new run is to hold. The changes from now on stay on the heap. */
  Spill sealForRun(boolean merging) {
    GroupDictionary dictionary = generation.dictionary();
    int kept =
        merging || runs.wouldFreeFile()
            ? runs.keptUnder(SavedRun.weight(runs.heapRows(), dictionary.bufferedTermBytes()))
            : savedRuns();
    List<HeapRun> onHeap = seal();
    List<SavedRun> merged = List.copyOf(runs.saved().subList(kept, runs.saved().size()));
    BitSet slots = (BitSet) sealed.slots.clone();
    for (SavedRun run : merged) {
      for (int at = 0; at < run.graphs().limit(); at += GraphSlots.DESCRIPTION) {
        slots.set((int) run.graphs().get(at));
      }
    }
    SavedRun below = kept == 0 ? null : runs.saved().get(kept - 1);
    SavedRun.Input input =
        new SavedRun.Input(
            generation,
            new Layers(merged, onHeap),
            below == null ? dictionary.storeLimit() : below.terms().idLimit(),
            dictionary.idLimit(),
            dictionary.bufferedTermBytes() + sum(merged, run -> run.terms().termBytes()),
            generation.slots().describe(slots),
            sealed.deadBytes + sum(merged, SavedRun::deadBytes));
    keys.forgetRemovals();
    return new Spill(
        kept,
        new RunFile.Part(
            id,
            stored == null ? 0 : stored.number,
            below == null ? 0 : below.file().number,
            input));
  }

  /** Takes back the runs that a failed spill was to write. */
  void unseal() {
    moveTo(State.OPEN);
    runs.unseal();
    unsaved.add(sealed);
    sealed = new Unsaved();
  }

  /** Switches to a run that holds the sealed ones. */
  void install(int kept, SavedRun run) {
    moveTo(State.OPEN);
    runs.replace(kept, run);
    generation.dictionary().adopt(termsOf(runs.saved()));
    sealed = new Unsaved();
    view = null;
  }

  void deleteFiles() {
    moveTo(State.DELETED);
    runs.clear();
    if (stored != null) {
      stored.retire();
    }
  }

  long quads() {
    return quads;
  }

  GraphContent content(Term graph) {
    int slot = generation.slots().findVerified(graph);
    return slot < 0 ? GraphContent.EMPTY : generation.slots().content(slot);
  }

  /** About what its store would take if it were written now, and unpacked. */
  long bytes() {
    return quads * STORED_BYTES_PER_QUAD
        + Math.max(0, generation.table().termBytes() + newTermBytes() - deadBytes());
  }

  /** The same measure for the store as it is. */
  long storedBytes() {
    return (long) generation.table().size() * STORED_BYTES_PER_QUAD
        + generation.table().termBytes();
  }

  /** The same measure for all that was added or removed since the store was written. */
  long changedBytes() {
    return (runs.heapRows() + sum(runs.saved(), SavedRun::size)) * STORED_BYTES_PER_QUAD
        + newTermBytes()
        + deadBytes();
  }

  long heapBytes() {
    return generation.dictionary().heapBytes()
        + runs.heapBytes()
        + keys.heapBytes()
        + (unsaved.graphs + sealed.graphs) * HEAP_BYTES_PER_CHANGED_GRAPH;
  }

  boolean isOutdated() {
    return generation.isOutdated(runs.saved().stream().map(SavedRun::added));
  }

  /** Whether a reader has met damage in its store. */
  boolean isDamaged() {
    return generation.table() instanceof PackedStore store && store.isDamaged();
  }

  boolean hasSavedRuns() {
    return !runs.saved().isEmpty();
  }

  int savedRuns() {
    return runs.saved().size();
  }

  /** Whether nearly all changes since its store was written have added quads. */
  boolean isOnlyGrowing() {
    long rows = runs.heapRows() + sum(runs.saved(), SavedRun::size);
    return quads - generation.table().size() >= rows - rows / 4;
  }

  boolean wouldFreeFile() {
    return runs.wouldFreeFile();
  }

  long quietNanos() {
    return System.nanoTime() - lastChangeNanos;
  }

  /** The same as if a trickle of changes were none. */
  long nanosSinceGrowth() {
    return System.nanoTime() - lastGrowthNanos;
  }

  private void moveTo(State next) {
    assert state.mayBecome(next) : state + " cannot become " + next;
    state = next;
  }

  private List<HeapRun> seal() {
    moveTo(State.SEALED);
    sealed = unsaved;
    unsaved = new Unsaved();
    return runs.seal();
  }

  private long newTermBytes() {
    return generation.dictionary().bufferedTermBytes()
        + sum(runs.saved(), run -> run.terms().termBytes());
  }

  private long deadBytes() {
    return unsaved.deadBytes + sealed.deadBytes + sum(runs.saved(), SavedRun::deadBytes);
  }

  private void account(int slot, KeyedTriples net, boolean adding) {
    GraphContent content = generation.slots().content(slot).changedBy(net.vector(), adding);
    generation.slots().setContent(slot, content);
    unsaved.graphs += unsaved.slots.get(slot) ? 0 : 1;
    unsaved.slots.set(slot);
    quads += adding ? net.size() : -net.size();
    boolean exists = content.quads() > 0;
    if (exists != graphs.get(slot)) {
      if (graphsShared) {
        BitSet copy = new BitSet();
        copy.or(graphs);
        graphs = copy;
        graphsShared = false;
      }
      graphs.set(slot, exists);
    }
    view = null;
    lastChangeNanos = System.nanoTime();
    grown += adding ? net.size() : 0;
    if (grown >= GROWTH_STEP_QUADS) {
      grown = 0;
      lastGrowthNanos = lastChangeNanos;
    }
    if (adding) {
      keys.add(net.vector(), this::view);
      view = null;
      return;
    }
    keys.remove(net.vector());
    for (int triple = 0; triple < net.size(); triple++) {
      int length = net.triples().term(triple, 2).encoded().length;
      unsaved.deadBytes += length >= LONG_TERM_BYTES ? length : 0;
    }
  }

  private static long sum(List<SavedRun> runs, ToLongFunction<SavedRun> measure) {
    long sum = 0;
    for (SavedRun run : runs) {
      sum += measure.applyAsLong(run);
    }
    return sum;
  }

  private static List<? extends TermTable> termsOf(List<SavedRun> runs) {
    return runs.stream().map(SavedRun::terms).toList();
  }
}
