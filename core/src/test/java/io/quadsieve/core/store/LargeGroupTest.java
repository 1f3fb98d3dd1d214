package io.quadsieve.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.store.disk.StoredGroup;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A large group is not read whole for the sake of its filters, nor written while it only grows. */
class LargeGroupTest {
  private static final Term GRAPH = Term.of(Term.Kind.IRI, "urn:g", "");
  private static final int BATCH = 10_000;
  private static final Term[] TERMS =
      IntStream.range(0, 100)
          .mapToObj(n -> Term.of(Term.Kind.IRI, "urn:" + n, ""))
          .toArray(Term[]::new);

  @TempDir Path directory;
  private FilterFactory filters;
  private Group group;
  private int batches;

  @BeforeEach
  void create() {
    filters = new FilterFactory(0.05, new OffHeap(directory));
    group = new Group(1, filters);
  }

  @Test
  void itsFiltersStopGrowingAndStillHoldEveryKey() {
    growTo(GroupKeys.MOST_QUADS_READ);
    long bytes = group.view().filterBytes();
    PatternVector last = growTo(2 * GroupKeys.MOST_QUADS_READ + 5 * BATCH);
    assertThat(group.view().filterBytes()).isEqualTo(bytes);
    assertThat(IntStream.range(0, BATCH))
        .allMatch(at -> group.view().mayHold(KeyPattern.SPO, last.key(KeyPattern.SPO, at)));
  }

  @Test
  void itsDeferredKeysAreLeftToTheRewrite() {
    assertThat(group.deferKeys()).isTrue();
    PatternVector last = growTo(GroupKeys.MOST_QUADS_READ + BATCH);
    assertThat(group.completeFilters()).isFalse();
    assertThat(group.view().mayHold(KeyPattern.SPO, last.key(KeyPattern.SPO, 0))).isTrue();
  }

  @Test
  void itIsWrittenOnlyOnceItsLoadHasEndedOrItHasGarbage() {
    FlushPolicy loading = new FlushPolicy(1 << 30, 1, 1, Long.MAX_VALUE);
    growTo(10 * BATCH);
    assertThat(loading.toRewrite(List.of(group), true, false))
        .as("while it is small")
        .isSameAs(group);
    assertThat(loading.mergesRuns(group)).isTrue();

    growTo(60 * BATCH);
    assertThat(loading.toRewrite(List.of(group), true, false)).isNull();
    assertThat(loading.mergesRuns(group)).isFalse();
    assertThat(new FlushPolicy(1 << 30, 1, 1, 0).toRewrite(List.of(group), false, true))
        .isSameAs(group);

    long trickleFrom = System.nanoTime();
    group.change(GRAPH, KeyedTriples.of(new Triples(TERMS, new int[] {99, 0, 0})), true);
    long trickleFor = System.nanoTime() - trickleFrom;
    assertThat(group.nanosSinceGrowth()).as("one more triple is no load").isGreaterThan(trickleFor);

    // Sealed runs are not merged with the removals, which so stay as garbage.
    group.sealForRun(false);
    for (int subject = 0; subject < 20; subject++) {
      group.change(GRAPH, batch(subject), false);
    }
    assertThat(loading.toRewrite(List.of(group), true, false)).isSameAs(group);
    assertThat(loading.mergesRuns(group)).isTrue();
  }

  @Test
  void aFilledGroupIsWrittenSoonAfterTheLoadMovesOn() throws InterruptedException {
    growTo(10 * BATCH);
    long change = group.changedBytes();
    List<Group> groups = List.of(group);
    // The group has paused for a tenth of this by now, and is far from quiet.
    Thread.sleep(500);
    long quiet = 10 * group.quietNanos();

    assertThat(new FlushPolicy(1 << 30, change, 1, quiet).toRewrite(groups, false, false))
        .isSameAs(group);
    assertThat(new FlushPolicy(1 << 30, change + 1, 1, quiet).toRewrite(groups, false, false))
        .as("with a small change")
        .isNull();
    assertThat(new FlushPolicy(1 << 30, change, 1, Long.MAX_VALUE).toRewrite(groups, false, false))
        .as("without a pause")
        .isNull();
  }

  @Test
  void itsStoreNamesItsGraphForEveryKey() throws IOException {
    PatternVector last = growTo(30 * BATCH);
    Group stored =
        new Group(
            1,
            filters,
            StoredGroup.write(
                directory.resolve("store"), 1, group.storeInput(group.layers()), filters));

    assertThat(stored.content(GRAPH)).isEqualTo(group.content(GRAPH));
    assertThat(stored.view().generation().graphFilters().bytes()).isLessThan(100);
    assertThat(IntStream.range(0, BATCH))
        .allMatch(at -> stored.view().graphsThatMayHold(last.key(KeyPattern.SPO, at)).get(0));
  }

  /** Returns the keys of the last batch. Each batch has a subject of its own. */
  private PatternVector growTo(int quads) {
    KeyedTriples batch = KeyedTriples.EMPTY;
    while (group.quads() < quads) {
      batch = batch(batches++);
      group.change(GRAPH, batch, true);
    }
    return batch.vector();
  }

  private static KeyedTriples batch(int subject) {
    int[] indexes =
        IntStream.range(0, BATCH).flatMap(n -> IntStream.of(subject, n / 100, n % 100)).toArray();
    return KeyedTriples.of(new Triples(TERMS, indexes));
  }
}
