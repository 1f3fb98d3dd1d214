package io.quadsieve.system.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestBroker;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The text index follows the quads through {@code kill -9}, a standby's promotion and damage. */
class TextThroughKillsIT {
  private static final int WORDS = 12;
  private final Random random = new Random(1);
  private int serial;

  @Test
  void hitsEqualAScanOfTheLiterals() throws Exception {
    String[] options = {
      "--kafka=" + TestBroker.bootstrapServers(),
      "--prefix=" + TestBroker.newPrefix(),
      "--partitions=2",
      "--standbys=1",
      "--group-cap=50",
      "--text-index=all"
    };
    try (NodeProcess first = new NodeProcess(Scratch.directory(), options).start();
        NodeProcess second = new NodeProcess(Scratch.directory(), options)) {
      killWhileWriting(first);
      assertHits(first.start());

      second.start();
      killWhileWriting(first);
      assertHits(second);

      second.stop();
      try (Stream<Path> files = Files.walk(second.data())) {
        List<Path> segments = files.filter(file -> file.toString().endsWith(".cfs")).toList();
        assertThat(segments).isNotEmpty();
        Files.write(segments.get(0), new byte[7]);
      }
      assertHits(second.start());
    }
  }

  private void killWhileWriting(NodeProcess node) {
    AtomicInteger written = new AtomicInteger();
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              while (node.isAlive()) {
                String text =
                    "word%d word%d n%d"
                        .formatted(random.nextInt(WORDS), random.nextInt(WORDS), serial++);
                node.put("urn:g" + random.nextInt(40), "<urn:s> <urn:p> '" + text + "' .");
                written.incrementAndGet();
              }
            });
    await().atMost(Endpoint.PATIENCE).until(() -> written.get() >= 80 || writer.isDone());
    node.kill();
    writer.exceptionally(lostConnection -> null).join();
    assertThat(written.get()).isGreaterThanOrEqualTo(80);
  }

  private static void assertHits(NodeProcess node) {
    await()
        .atMost(Endpoint.PATIENCE)
        .until(() -> node.isReady() && node.status().at("/textIndex/ready").asBoolean());
    node.awaitNoLag();
    int hits = 0;
    for (int word = 0; word < WORDS; word++) {
      List<List<String>> expected =
          node.select(
              "SELECT ?g ?l { GRAPH ?g { ?s ?p ?l } FILTER CONTAINS(?l, 'word" + word + " ') }");
      hits += expected.size();
      assertThat(
              node.select(
                  TextSearchTest.PREFIXES
                      + "SELECT ?g ?l { (?s ?score ?l ?g) text:query 'word"
                      + word
                      + "' }"))
          .containsExactlyInAnyOrderElementsOf(expected);
    }
    assertThat(hits).isGreaterThan(30);
    assertThat(node.check()).isEmpty();
  }
}
