package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.NodeProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills a node, and its embedded broker with it. {@code -Dquadsieve.kills=30} is the long form. */
class CrashIT {
  private static final int KILLS = Integer.getInteger("quadsieve.kills", 2);
  private static final long SEED = Long.getLong("quadsieve.seed", 1);

  @Test
  void noAcknowledgedWriteIsLostAndNoRemovedQuadReturns(@TempDir Path data) throws Exception {
    Random random = new Random(SEED);
    List<Writer> writers =
        List.of(
            new Writer(SEED, "urn:a:"),
            new Writer(SEED + 1, "urn:b:", "Prefer", "respond-async"),
            new Writer(SEED + 2, "urn:c:", "Prefer", "respond-async"));
    ExecutorService threads = Executors.newCachedThreadPool();
    long moves = 0;
    long flushes = 0;
    try (NodeProcess node =
        new NodeProcess(data, Pages.RESTLESS).options("--partitions=2").start()) {
      for (int kill = 1; kill <= KILLS; kill++) {
        List<? extends Future<?>> running =
            writers.stream()
                .map(writer -> threads.submit(() -> writeUntilRefused(writer, node)))
                .toList();
        Thread.sleep(2500 + random.nextInt(2500));
        for (var shard : node.status().get("shards")) {
          moves += shard.get("moves").asLong();
          flushes += shard.get("flushes").asLong();
        }
        Thread.sleep(random.nextInt(500));
        node.kill();
        for (Future<?> writer : running) {
          writer.get();
        }
        if (kill % 5 == 0) {
          // Once more, somewhere in the recovery.
          node.launch();
          Thread.sleep(2000 + random.nextInt(5000));
          node.kill();
        }
        node.start().awaitNoLag();
        writers.forEach(writer -> writer.verify(node));
        assertThat(node.check()).as("seed %d, kill %d", SEED, kill).isEmpty();
      }
    } finally {
      threads.shutdownNow();
    }
    long writes = writers.stream().mapToLong(Writer::acknowledged).sum();
    System.out.printf(
        "%d kills among %d acknowledged writes, %d moves and %d flushes%n",
        KILLS + KILLS / 5, writes, moves, flushes);
    assertThat(writes).isPositive();
    assertThat(moves).isPositive();
  }

  private static void writeUntilRefused(Writer writer, NodeProcess node) {
    boolean acknowledged = true;
    while (acknowledged) {
      acknowledged = writer.write(node);
    }
  }
}
