package io.quadsieve.core.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.core.pattern.GraphContent;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.pattern.KeyedTriples;
import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.store.view.Generation;
import io.quadsieve.core.store.view.GraphLocation;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A store is rewritten beside the writes. The test decides when the rewrite's thread works. */
class RewriteTest {
  private static final long BUFFER_BYTES = 40_000;
  private static final int GROUP = 1;

  /** Runs its tasks only when it is told to, and before it shuts down. */
  private static final class HeldThread extends ScheduledThreadPoolExecutor {
    final Queue<Runnable> tasks = new ArrayDeque<>();
    int jobs;

    HeldThread() {
      super(0);
    }

    @Override
    public void execute(Runnable task) {
      tasks.add(task);
      jobs++;
    }

    @Override
    public void shutdown() {
      work();
    }

    void work() {
      Optional.ofNullable(tasks.poll()).ifPresent(Runnable::run);
    }
  }

  @TempDir Path directory;
  private final HeldThread rewrites = new HeldThread();
  private final Map<Integer, Set<Integer>> model = new HashMap<>();
  private GroupStores stores;
  private List<GroupView> published = List.of();

  @BeforeEach
  void open() {
    // With no quiet time, every pause within a change looks like an idle shard.
    // A writer that waited for the held thread would wait for good.
    long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
    stores =
        new GroupStores(
            directory,
            new FlushPolicy(BUFFER_BYTES, 20_000, 200, 0),
            0.05,
            false,
            () -> System.nanoTime() > deadline,
            rewrites);
  }

  @AfterEach
  void close() {
    stores.close();
  }

  @Test
  void writesOfManyBuffersGoOnWhileTheirOwnGroupIsRewritten() throws IOException {
    int next = 0;
    for (; rewrites.jobs == 0; next += 50) {
      change(0, range(next, next + 50), true);
      publish();
    }
    for (int left = 60; left > 0; left--, next += 50) {
      change(0, range(next, next + 50), true);
      change(0, range(left, left + 1), false);
      publish();
    }
    assertThat(rewrites.jobs).isOne();
    assertThat(stores()).isEmpty();

    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              rewrites.work();
              stores.maintain();
              return stores.view(GROUP).generation().table().size() > 0;
            });

    assertThat(rewrites.jobs).as("the store, and a round in the background").isGreaterThan(1);
    publish();
    verify(published, model);
  }

  @Test
  void aSmallRewriteThatALoadHasOvertakenIsGivenUp() throws IOException {
    stores.close();
    stores =
        new GroupStores(
            directory,
            new FlushPolicy(16 << 20, 20_000, 200, Long.MAX_VALUE),
            0.05,
            false,
            () -> false,
            rewrites);
    for (int next = 0; next < 350_000; next += 5000) {
      stores.change(GROUP, term("g", 0), triples(range(next, next + 5000)), true);
      publish();
    }
    assertThat(rewrites.jobs).isOne();

    rewrites.work();
    assertThat(stores()).hasSize(1);
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              stores.maintain();
              return rewrites.jobs > 1 || stores().isEmpty();
            });

    assertThat(rewrites.jobs).as("no round replays the load").isOne();
    assertThat(stores.view(GROUP).quads()).isEqualTo(350_000);
  }

  @Test
  void aChangeThatFindsTheBufferFullIsCountedAsAStall() {
    change(0, range(0, 10), true);
    change(0, range(10, 3000), true);
    assertThat(stores.stalls().count()).isZero();
    change(0, range(3000, 3010), true);
    assertThat(stores.stalls().count()).isOne();
    assertThat(stores.stalls().nanos()).isPositive();
  }

  @Test
  void oneLargeChangeIsOnlySpilledWhileItLasts() {
    for (int next = 0; next < 3000; next += 50) {
      change(0, range(next, next + 50), true);
    }
    assertThat(stores.flushes()).isPositive();
    assertThat(rewrites.jobs).isZero();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void noChangeIsLostWheneverTheRewriteWorks(long seed) throws IOException {
    Random random = new Random(seed);
    Set<Generation> generations = new HashSet<>();
    List<GroupView> earlier = List.of();
    Map<Integer, Set<Integer>> earlierModel = new HashMap<>();
    // A rewrite starts only between spills, so how many steps it takes depends on the disk.
    for (int step = 0; step < 300 || (generations.size() <= 2 && step < 10_000); step++) {
      int graph = random.nextInt(4);
      int first = random.nextInt(400);
      if (random.nextInt(30) == 0) {
        change(graph, range(0, 500), false);
      } else {
        change(graph, range(first, first + 1 + random.nextInt(80)), random.nextInt(3) > 0);
      }
      publish();
      published.forEach(view -> generations.add(view.generation()));
      if (random.nextInt(2 + 3 * (int) seed) == 0) {
        rewrites.work();
      }
      if (step % 25 == 0) {
        verify(published, model);
        verify(earlier, earlierModel);
        earlier = published;
        model.forEach((name, numbers) -> earlierModel.put(name, Set.copyOf(numbers)));
      }
    }
    assertThat(generations).hasSizeGreaterThan(2);

    // Whatever the rewrite has left on disk, a start finds one store whose layers add up.
    stores.close();
    open();
    assertThat(stores()).hasSize(1);
    GroupView found = stores.view(GROUP);
    assertThat(found.fileDamage()).isEmpty();
    found.allGraphs().stream()
        .forEach(slot -> assertThat(read(found, slot)).isEqualTo(found.content(slot)));
  }

  private void change(int graph, List<Integer> numbers, boolean adding) {
    stores.change(GROUP, term("g", graph), triples(numbers), adding);
    Set<Integer> held = model.computeIfAbsent(graph, unused -> new HashSet<>());
    numbers.forEach(adding ? held::add : held::remove);
  }

  private void publish() {
    stores.publish((groups, text, spatial) -> published = groups);
  }

  private static void verify(List<GroupView> groups, Map<Integer, Set<Integer>> expected) {
    expected.forEach(
        (graph, numbers) -> {
          GraphLocation found = GraphLocation.find(groups, term("g", graph));
          assertThat(found == null).isEqualTo(numbers.isEmpty());
          if (found != null) {
            GroupView view = found.group();
            PatternVector keys = triples(List.copyOf(numbers)).vector();
            assertThat(read(view, found.slot()))
                .isEqualTo(GraphContent.EMPTY.changedBy(keys, true))
                .isEqualTo(view.content(found.slot()));
            assertThat(range(0, keys.size()))
                .allMatch(at -> view.mayHold(KeyPattern.SPO, keys.key(KeyPattern.SPO, at)))
                .allMatch(at -> view.mayHoldTerm(keys.key(KeyPattern.O, at)));
          }
        });
  }

  private static GraphContent read(GroupView view, int slot) {
    GraphContent content = GraphContent.EMPTY;
    for (Triples batch : view.read(slot)) {
      content = content.changedBy(PatternVector.of(batch), true);
    }
    return content;
  }

  private List<Path> stores() throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(file -> file.getFileName().toString().startsWith("group-")).toList();
    }
  }

  private static List<Integer> range(int from, int to) {
    return IntStream.range(from, to).boxed().toList();
  }

  private static Term term(String kind, int number) {
    return Term.of(Term.Kind.IRI, "urn:" + kind + number, "");
  }

  private static KeyedTriples triples(List<Integer> numbers) {
    Term[] terms = numbers.stream().map(number -> term("t", number)).toArray(Term[]::new);
    return KeyedTriples.of(
        new Triples(terms, IntStream.range(0, 3 * terms.length).map(at -> at / 3).toArray()));
  }
}
