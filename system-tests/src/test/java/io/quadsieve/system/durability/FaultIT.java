package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.schemas.Topics;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.SharedClasses;
import io.quadsieve.system.fixture.TestBroker;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Kills nodes under {@link FaultClients}, and compares what they hold with the model after each
 * recovery. The seed fixes the changes and the plan of the kills, though not the threads' timing.
 * {@code -Dquadsieve.kills=100} is the long form, and {@code -Dquadsieve.seed} varies it.
 */
class FaultIT {
  private static final Integer KILLS = Integer.getInteger("quadsieve.kills");
  private static final long SEED = Long.getLong("quadsieve.seed", 1);
  private static final int KILLS_THAT_REPAY_SHARED_CLASSES = 8;
  private static final int REBUILD_EVERY = 12;
  private static final Duration LONGEST_AIM = Duration.ofSeconds(8);

  private static final List<Moment> TURNS =
      List.of(Moment.FLUSH, Moment.RECOVERY, Moment.MOVE, Moment.RECOVERY, Moment.WRITE);

  /** When a kill comes. */
  private enum Moment {
    FLUSH,
    RECOVERY,
    MOVE,
    WRITE
  }

  private final Random random = new Random(SEED);
  private final List<NodeProcess> nodes = new ArrayList<>();
  private final Map<Moment, Integer> hits = new EnumMap<>(Moment.class);
  private int kills;
  private int failovers;
  private int rebuilds;
  private long recoveryMillis = 1000;

  @AfterEach
  void stop() {
    nodes.forEach(NodeProcess::close);
  }

  /** The embedded broker dies with the node. */
  @Test
  void oneNode() throws IOException {
    nodes.add(node("--partitions=2"));
    run(Topics.DEFAULT, KILLS == null ? 3 : KILLS);
  }

  @Test
  void threeNodes() throws IOException {
    Topics topics = new Topics(TestBroker.newPrefix());
    for (int count = 0; count < 3; count++) {
      nodes.add(
          node(
              "--kafka=" + TestBroker.bootstrapServers(),
              "--prefix=" + topics.prefix(),
              "--partitions=3",
              "--standbys=1"));
    }
    run(topics, KILLS == null ? 1 : KILLS);
  }

  private void run(Topics topics, int wanted) throws IOException {
    if (wanted >= KILLS_THAT_REPAY_SHARED_CLASSES) {
      nodes.forEach(new SharedClasses(FaultIT::exercise)::giveTo);
    }
    nodes.forEach(NodeProcess::launch);
    nodes.forEach(NodeProcess::awaitReady);
    try (FaultClients clients = new FaultClients(nodes, topics, SEED)) {
      try {
        for (int round = 0; kills < wanted; round++) {
          clients.resume();
          killAndRecover(clients, round, wanted);
          clients.verifyExactly(anyNode());
          System.out.printf("%d of %d kills verified %s: %s%n", kills, wanted, hits, clients);
        }
      } catch (RuntimeException | AssertionError e) {
        nodes.forEach(node -> System.out.println(node.url() + " logged:\n" + node.log()));
        throw new AssertionError("seed %d, after kill %d: %s".formatted(SEED, kills, e), e);
      }
      System.out.printf(
          "%d nodes, seed %d: %d kills %s, %d failovers and %d rebuilds among %s%n",
          nodes.size(), SEED, kills, hits, failovers, rebuilds, clients);
    }
    assertThat(hits).containsKey(Moment.FLUSH);
  }

  private void killAndRecover(FaultClients clients, int round, int wanted) throws IOException {
    NodeProcess victim = anyOwner();
    Moment moment = TURNS.get(kills % TURNS.size());
    FaultClients.pause(random.nextInt(1500));
    kill(victim, aim(moment, victim) ? moment : Moment.WRITE);
    if (nodes.size() > 1 && round % 4 == 0) {
      NodeProcess survivor = nodes.get((nodes.indexOf(victim) + 1) % nodes.size());
      clients.waitUntil("a failover", () -> survivor.isReady() && !owns(victim, survivor.status()));
      failovers++;
    }
    clients.hold();
    if (round % REBUILD_EVERY == REBUILD_EVERY - 1) {
      FileUtils.deleteDirectory(victim.data().resolve("index").toFile());
      rebuilds++;
    }
    if (kills < wanted && TURNS.get(kills % TURNS.size()) == Moment.RECOVERY) {
      launchUntilIndexing(victim, clients);
      FaultClients.pause(random.nextLong(recoveryMillis));
      kill(victim, victim.output().isEmpty() ? Moment.RECOVERY : Moment.WRITE);
    }
    launchUntilIndexing(victim, clients);
    long start = System.nanoTime();
    victim.awaitReady();
    recoveryMillis = Math.min(3000, 1 + (System.nanoTime() - start) / 1_000_000);
  }

  /** Waits for a moment to come, and returns false if it did not. */
  private static boolean aim(Moment moment, NodeProcess victim) {
    return switch (moment) {
      case FLUSH -> {
        // A flush begins with a new file or folder, and the kill comes within milliseconds.
        Set<String> before = stores(victim);
        yield soon(2, () -> !before.containsAll(stores(victim)));
      }
      case MOVE -> {
        // The count rises when a graph has moved in the stores, well before that is committed.
        long before = moves(victim);
        yield soon(100, () -> moves(victim) > before);
      }
      case WRITE, RECOVERY -> false;
    };
  }

  private void kill(NodeProcess victim, Moment moment) {
    assertThat(victim.isAlive()).as("the node must not end by itself").isTrue();
    victim.kill();
    kills++;
    hits.merge(moment, 1, Integer::sum);
  }

  /** {@code /status} answers once Kafka Streams has started, and the shards recover after that. */
  private static void launchUntilIndexing(NodeProcess node, FaultClients clients) {
    node.launch();
    clients.waitUntil(
        "the indexer to start",
        () -> {
          assertThat(node.isAlive()).as("the node must start").isTrue();
          try {
            return node.get("/status").statusCode() == 200;
          } catch (UncheckedIOException notListening) {
            return false;
          }
        });
  }

  private NodeProcess anyNode() {
    return nodes.get(random.nextInt(nodes.size()));
  }

  private NodeProcess anyOwner() {
    JsonNode status = nodes.get(0).status();
    int first = random.nextInt(nodes.size());
    return Stream.concat(nodes.stream().skip(first), nodes.stream())
        .filter(node -> owns(node, status))
        .findFirst()
        .orElse(nodes.get(first));
  }

  private static boolean owns(NodeProcess node, JsonNode status) {
    return status.findValuesAsText("owner").stream().anyMatch(node.url()::endsWith);
  }

  private static long moves(NodeProcess node) {
    long moves = 0;
    for (JsonNode shard : node.status().get("shards")) {
      moves += owns(node, shard) ? shard.get("moves").asLong() : 0;
    }
    return moves;
  }

  private static Set<String> stores(NodeProcess node) {
    Set<String> found = new HashSet<>();
    for (int shard = 0; shard < 3; shard++) {
      File[] stores = node.data().resolve("index/shard-" + shard).toFile().listFiles();
      Stream.of(stores == null ? new File[0] : stores).forEach(store -> found.add(store.getPath()));
    }
    return found;
  }

  private static boolean soon(int pauseMillis, BooleanSupplier condition) {
    long deadline = System.nanoTime() + LONGEST_AIM.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      FaultClients.pause(pauseMillis);
    }
    return true;
  }

  private static NodeProcess node(String... options) {
    return new NodeProcess(Scratch.directory(), Pages.RESTLESS)
        .options("--write-timeout=1h", "--query-timeout=1h")
        .options(options)
        .javaOptions("-Xmx512m", "-Xms256m", "-XX:-UseG1GC", "-XX:+UseSerialGC")
        // A node lives for seconds, so little of its code is worth compiling.
        .javaOptions("-XX:CompileThresholdScaling=4", "-XX:-UsePerfData", "-Xmn128m");
  }

  private static void exercise(NodeProcess node) {
    try (FaultClients clients = new FaultClients(List.of(node), Topics.DEFAULT, SEED)) {
      clients.resume();
      FaultClients.pause(3000);
      clients.hold();
      clients.verifyExactly(node);
    }
  }
}
