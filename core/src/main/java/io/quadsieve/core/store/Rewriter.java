package io.quadsieve.core.store;

import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.store.disk.GroupDirectories;
import io.quadsieve.core.store.disk.StoredGroup;
import io.quadsieve.core.store.run.Delta;
import io.quadsieve.core.store.run.Layers;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import org.apache.commons.io.function.IOSupplier;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites one group's store in the background, while the group goes on to take changes and to
 * spill. For the shard's writer.
 *
 * <p>The new store gives its terms new ids, so the runs that came meanwhile do not fit on it. They
 * are replayed into a successor of the group, which no reader sees yet. The background thread does
 * that in rounds, each for what came during the last, until little is left. The shard's writer
 * replays that rest, and switches to the successor.
 */
final class Rewriter {
  /**
   * How far the rewrite is.
   *
   * <pre>
   * IDLE ◀──▶ WRITING ◀──▶ WRITTEN ──▶ IDLE
   * </pre>
   */
  private enum State {
    IDLE,
    /** The background thread is writing the store, or replaying a round. */
    WRITING,
    /** The successor holds {@link Rewriter#copied}, and belongs to the shard's writer. */
    WRITTEN;

    boolean mayBecome(State next) {
      return switch (this) {
        case IDLE -> next == WRITING;
        case WRITING, WRITTEN -> next != this;
      };
    }
  }

  private static final Layers NONE = new Layers(List.of(), List.of());

  final FlushWorker<Group> worker;
  private final GroupDirectories directories;
  private final FilterFactory filters;
  private final Spiller spiller;
  private final FlushPolicy policy;
  private State state = State.IDLE;
  private @Nullable Group group;
  private @Nullable Group successor;

  /** The group's layers that the successor holds, or is being given. */
  private Layers copied = NONE;

  Rewriter(
      GroupDirectories directories,
      FilterFactory filters,
      Spiller spiller,
      FlushPolicy policy,
      ExecutorService thread) {
    this.directories = directories;
    this.filters = filters;
    this.spiller = spiller;
    this.policy = policy;
    worker = new FlushWorker<>(thread);
  }

  /** The group that is being rewritten, if any. */
  @Nullable Group group() {
    return group;
  }

  /** Writes a store with these layers of a group, or else replays a round up to them. */
  void proceed(Group rewritten, Layers layers) {
    assert group == null || group.equals(rewritten);
    moveTo(State.WRITING);
    Group behind = successor;
    worker.start(
        "the store of group " + rewritten.id,
        behind == null
            ? writing(rewritten.storeInput(layers))
            : replaying(new Delta(copied, layers), rewritten.terms(), behind));
    group = rewritten;
    copied = layers;
  }

  /** Waits for the background thread. A rewrite that has failed is given up. */
  void collect() {
    if (state == State.WRITING) {
      Group written = worker.collect(this::abandon);
      if (written != null) {
        successor = written;
        moveTo(State.WRITTEN);
      }
    }
  }

  /**
   * Ends a collected rewrite if little is left to replay, and returns the group's successor.
   * Otherwise it returns null, and needs another round unless it has been given up.
   */
  @Nullable Group tryFinish() {
    assert state == State.WRITTEN : state;
    Group rewritten = Objects.requireNonNull(group);
    Group next = Objects.requireNonNull(successor);
    Delta rest = new Delta(copied, rewritten.layers());
    if (!policy.isQuickToReplay(rest)) {
      if (policy.isOvertaken(next, rewritten)) {
        abandon();
      }
      return null;
    }
    rest.read(rewritten.terms(), (graph, triples, adding) -> replay(next, graph, triples, adding));
    next.succeed(rewritten);
    reset();
    return next;
  }

  /** Gives up a collected rewrite, and deletes what it has written. */
  void abandon() {
    if (successor != null) {
      successor.deleteFiles();
    }
    reset();
  }

  private IOSupplier<Group> writing(StoredGroup.Input input) {
    long number = directories.nextFlush();
    Path directory = directories.store(input.group(), number);
    return () ->
        new Group(input.group(), filters, StoredGroup.write(directory, number, input, filters));
  }

  private IOSupplier<Group> replaying(Delta delta, Dictionary terms, Group next) {
    return () -> {
      delta.read(
          terms,
          (graph, triples, adding) -> {
            replay(next, graph, triples, adding);
            if (next.heapBytes() > policy.heapForSuccessor()) {
              Uncheck.run(() -> spiller.spillNow(next));
            }
          });
      // A round replays in the order of ids, so only its end is a version that the changelog knows.
      // If the files ended anywhere else, a restart would have to replay whole graphs.
      if (next.hasSavedRuns() && next.heapBytes() > 0) {
        spiller.spillNow(next);
      }
      return next;
    };
  }

  private static void replay(Group next, Term graph, Triples triples, boolean adding) {
    Effect effect = next.change(graph, KeyedTriples.of(triples), adding);
    assert effect.net().size() == triples.size() : "a delta is a net change";
    // It has no readers, so the keys of removed triples can go at once.
    next.published();
  }

  private void reset() {
    moveTo(State.IDLE);
    group = null;
    successor = null;
    copied = NONE;
  }

  private void moveTo(State next) {
    assert state.mayBecome(next) : state + " cannot become " + next;
    state = next;
  }
}
