package io.quadsieve.indexer.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.quadsieve.core.shard.ShardSettings;
import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.HeaderNames;
import io.quadsieve.schemas.Operation;
import io.quadsieve.schemas.Part;
import io.quadsieve.schemas.RdfTerm;
import io.quadsieve.schemas.TransactionStep;
import io.quadsieve.schemas.TransactionStep.Kind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.common.header.Header;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** With this group cap, a step of more than 10 quads is long. */
class LongStepsTest {
  private static final ShardSettings SETTINGS = ShardSettings.DEFAULTS.withGroupCap(80);
  private static final List<RdfTerm> TERMS =
      IntStream.range(0, 200).mapToObj(number -> RdfTerm.iri("urn:" + number)).toList();

  @TempDir private Path directory;
  private SimulatedTask task;

  @BeforeEach
  void start() {
    task = new SimulatedTask(directory.resolve("task"), SETTINGS);
  }

  @AfterEach
  void stop() {
    task.close();
  }

  @Test
  void aLongStepLeavesTheThreadAndNothingOfItCommitsUntilItIsWhole() {
    send("urn:g", change(Operation.ADD, 0, 5));
    assertThat(task.workers).isEmpty();
    send("urn:g", change(Operation.REPLACE, 10, 30));
    send("urn:g", change(Operation.REMOVE, 10, 12));
    task.punctuate();
    task.commit();
    assertThat(quads(task)).hasSize(5);

    task.runWorkers();
    task.commit();
    assertThat(task.committedOffset).isEqualTo(1);
    assertThat(task.host.active().progress().position()).isEqualTo(1);
    assertThat(task.committedOutput).hasSize(1);

    task.runToEnd();
    assertThat(quads(task)).hasSize(18);
    assertThat(output(task))
        .extracting(line -> line.substring(0, line.indexOf(' ')))
        .containsExactly("0:1", "0:2", "0:3");
  }

  @Test
  void aSmallRecordIsLongIfWhatItTouchesIsLarge() {
    task.append("urn:large", change(Operation.ADD, 0, 30));
    task.append("urn:other", change(Operation.ADD, 0, 30));
    task.runToEnd();
    assertThat(isLong("urn:large", change(Operation.ADD, 40, 42))).isFalse();
    assertThat(isLong("urn:large", GraphChange.drop())).isTrue();
    assertThat(isLong("urn:large", change(Operation.REPLACE, 0, 2))).isFalse();

    assertThat(isLong("urn:g", part(change(Operation.ADD, 0, 30), "p", 0, false))).isFalse();
    assertThat(isLong("urn:g", part(change(Operation.ADD, 0, 1), "p", 1, true))).isTrue();
    assertThat(isLong("urn:other", stage(GraphChange.drop(), "t", 0))).isFalse();
    assertThat(isLong("urn:other", commit("t", 1))).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"30, 1", "200, 0"})
  void aLargeGraphIsPlacedAgainOnAWorkerUnlessItFillsItsGroup(int size, int workers) {
    task.append("urn:g", change(Operation.ADD, 0, 1));
    task.runToEnd();
    send("urn:g", change(Operation.ADD, 1, size));
    task.runWorkers();
    task.punctuate();
    task.punctuate();
    assertThat(task.host.backlog().isEmpty()).isTrue();
    assertThat(task.workers).hasSize(workers);
    task.runToEnd();
    assertThat(quads(task)).hasSize(size);
  }

  @Test
  void recordsWaitForTheNextPollOnceTheShardHasUsedItsTime() {
    task.host.backlog().allow(0);
    send("urn:g", change(Operation.ADD, 0, 1));
    task.punctuate();
    task.commit();
    assertThat(task.committedOffset).isZero();
    assertThat(quads(task)).isEmpty();

    task.host.backlog().allow(Long.MAX_VALUE);
    task.punctuate();
    task.commit();
    assertThat(task.committedOffset).isEqualTo(1);
  }

  @Test
  void aFailureOnTheWorkerStopsQueriesAndFailsTheTask() {
    send("urn:g", change(Operation.ADD, 0, 30));
    task.onRead =
        () -> {
          throw new IllegalStateException("broken");
        };
    task.runWorkers();
    assertThat(task.host.active()).isNull();
    assertThatThrownBy(task::punctuate).hasMessage("broken");
    task.commit();
    assertThat(task.committedOffset).isZero();
  }

  @Test
  void commitsCrashesAndRebalancesAtAnyPointChangeNeitherDataNorOutput() {
    Random random = new Random(1);
    try (SimulatedTask calm =
        new SimulatedTask(directory.resolve("calm"), ShardSettings.DEFAULTS)) {
      for (int round = 0; round < 120; round++) {
        long seed = random.nextLong();
        appendRandom(calm, new Random(seed), "r" + round);
        appendRandom(task, new Random(seed), "r" + round);
      }
      calm.runToEnd();

      int cutOff = 0;
      while (!task.isDone()) {
        switch (random.nextInt(20)) {
          case 0 -> crash(random.nextInt(4) == 0);
          case 1 -> rebalance();
          case 2, 3 -> cutOff += cutWorkerOff(random.nextInt(6)) ? 1 : 0;
          case 4, 5, 6, 7 -> task.runWorkers();
          case 8, 9, 10, 11 -> task.punctuate();
          case 12, 13, 14, 15 -> task.commit();
          default -> task.deliver();
        }
      }
      task.commit();
      crash(false);

      assertThat(cutOff).isGreaterThan(10);
      assertThat(quads(task)).isNotEmpty().isEqualTo(quads(calm));
      assertThat(output(task)).isEqualTo(output(calm)).anyMatch(line -> line.startsWith("refused"));
      assertThat(task.host.active().shard().audit(Supplier::get)).isEmpty();
    }
  }

  private void crash(boolean losesMemory) {
    task.stop();
    if (losesMemory) {
      task.host.release(false);
    }
    task.start();
  }

  /** Streams may commit a task that it has suspended. */
  private void rebalance() {
    task.stop();
    task.commit();
    task.start();
  }

  /** Ends the task in the middle of its worker's step, if that makes so many reads. */
  private boolean cutWorkerOff(int reads) {
    int[] left = {reads};
    task.onRead =
        () -> {
          if (left[0]-- == 0) {
            task.commit();
            task.stop();
          }
        };
    task.runWorkers();
    task.onRead = () -> {};
    if (left[0] < 0) {
      task.start();
    }
    return left[0] < 0;
  }

  private static void appendRandom(SimulatedTask target, Random random, String id) {
    String graph = "urn:g" + random.nextInt(4);
    Operation operation =
        List.of(Operation.ADD, Operation.ADD, Operation.REMOVE, Operation.REPLACE)
            .get(random.nextInt(4));
    Supplier<GraphChange> next =
        () -> {
          int from = random.nextInt(100);
          return change(operation, from, from + 1 + random.nextInt(random.nextBoolean() ? 5 : 99));
        };
    switch (random.nextInt(10)) {
      case 0 -> target.append(graph, GraphChange.drop());
      case 1 -> target.append(graph, part(next.get(), "lacks-its-start", 1, true));
      case 2, 3 -> {
        target.append(graph, part(next.get(), id, 0, false));
        target.append(graph, part(next.get(), id, 1, true));
      }
      case 4, 5 -> {
        target.append(graph, stage(next.get(), id, 0));
        target.append(graph + "b", stage(next.get(), id, 1));
        target.append(graph, commit(id, 2));
      }
      default -> target.append(graph, next.get());
    }
  }

  private void send(String graph, GraphChange change) {
    task.append(graph, change);
    task.deliver();
  }

  private boolean isLong(String graph, GraphChange change) {
    send(graph, change);
    boolean lent = task.host.isLent();
    task.runToEnd();
    return lent;
  }

  private static GraphChange change(Operation operation, int from, int to) {
    int[] triples = IntStream.range(from, to).flatMap(at -> IntStream.of(0, at % 7, at)).toArray();
    return new GraphChange(operation, TERMS, triples, new int[0], null);
  }

  private static GraphChange part(GraphChange whole, String id, int index, boolean last) {
    return new GraphChange(
        whole.operation(), TERMS, whole.triples(), new int[0], new Part(id, index, last));
  }

  private static GraphChange stage(GraphChange whole, String id, int index) {
    TransactionStep step = new TransactionStep(id, Kind.STAGE, index, List.of(), 0);
    return new GraphChange(whole.operation(), TERMS, whole.triples(), new int[0], null, null, step);
  }

  private static GraphChange commit(String id, int changes) {
    return GraphChange.of(new TransactionStep(id, Kind.COMMIT, changes, List.of(), 0));
  }

  private static List<String> quads(SimulatedTask of) {
    ShardSnapshot snapshot = of.host.active().shard().snapshot();
    List<String> quads = new ArrayList<>();
    for (GroupView group : snapshot.groups()) {
      for (int slot : group.namedGraphs().stream().toArray()) {
        Term graph = group.graphName(slot);
        for (Triples batch : group.read(graph)) {
          IntStream.range(0, batch.size())
              .forEach(triple -> quads.add(graph.value() + " " + batch.term(triple, 2).value()));
        }
      }
    }
    return quads.stream().sorted().toList();
  }

  /** The committed patches with their positions and their rows sorted, and the dead letters. */
  private static List<String> output(SimulatedTask of) {
    return of.committedOutput.stream()
        .map(
            sent -> {
              Header refused = sent.record().headers().lastHeader(HeaderNames.DEAD_LETTER_OFFSET);
              if (refused != null) {
                return "refused " + new String(refused.value(), UTF_8);
              }
              Header position = sent.record().headers().lastHeader(HeaderNames.POSITION);
              String[] rows = new String(sent.record().value(), UTF_8).split("\n", -1);
              return "%s %s %s"
                  .formatted(
                      new String(position.value(), UTF_8),
                      new String(sent.record().key(), UTF_8),
                      Arrays.stream(rows).sorted().toList());
            })
        .toList();
  }
}
