package io.quadsieve.system.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.ingest.QuadProducer;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.examples.Expander;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A real Connect worker with the built plugin and the manual's configuration. */
class ConnectSinkIT {
  private static final String SITE = "http://example.org/";
  private static final String ONLY_IN_THE_PLUGIN =
      "(quadsieve|jena|avro|titanium|libthrift|commons-(io|compress)).*|.*classes";

  private final TestNode node = TestNode.shared();
  private final String pages = node.topics().prefix() + ".pages";
  private final Path directory = Scratch.directory();
  private final Random random = new Random(8);
  private final Map<String, String> expected = new HashMap<>();
  private final Set<String> garbage = new TreeSet<>();
  private int sent;
  private Process worker;

  @AfterEach
  void stopWorker() throws InterruptedException {
    if (worker != null) {
      worker.destroyForcibly().waitFor();
    }
  }

  @Test
  void aCrawlSurvivesGarbageAndAKilledWorker() throws Exception {
    configure();
    try (RdfTopic topic = new RdfTopic(node.bootstrapServers(), pages)) {
      startWorker();
      crawl(topic, 100);
      awaitWorker(this::holdsExactlyTheCrawl);

      crawl(topic, 100);
      stopWorker();
      crawl(topic, 100);
      // The last word on each partition, so that a replay cannot pass for the end.
      for (int page = 0; page < 10; page++) {
        topic.send(SITE + "last/" + page, "<> <e:p> 'last' .");
        expected.put(SITE + "last/" + page, "last");
      }
      startWorker();
      awaitWorker(this::holdsExactlyTheCrawl);
    }

    assertThat(Stored.quads(node)).isEqualTo(2L * expected.size() - 10);
    awaitWorker(() -> garbage.equals(new TreeSet<>(deadLetters(ConsumerRecord::value))));
    assertThat(
            deadLetters(
                record ->
                    record.headers().lastHeader("__connect.errors.exception.message").value()))
        .isNotEmpty()
        .allMatch(reason -> reason.contains("HTML page"));
  }

  private void crawl(RdfTopic topic, int records) {
    for (int count = 0; count < records; count++) {
      String page = SITE + random.nextInt(40);
      String version = "v" + sent++;
      switch (random.nextInt(6)) {
        case 0 -> {
          topic.tombstone(page);
          expected.remove(page);
        }
        case 1 -> {
          String html = "<html><body>503 " + version;
          topic.send(page, html);
          garbage.add(html);
        }
        case 2 -> {
          String json = "{\"@id\": \"\", \"e:has\": {\"e:p\": \"" + version + "\"}}";
          topic.send(page, json, "Content-Type", "application/ld+json");
          expected.put(page, version);
        }
        default -> {
          topic.send(page, "<> <e:has> [ <e:p> '" + version + "' ] .");
          expected.put(page, version);
        }
      }
    }
  }

  private boolean holdsExactlyTheCrawl() {
    List<String> wanted = new ArrayList<>();
    expected.forEach((page, version) -> wanted.add(page + " " + version));
    return Stored.literals(node).stream()
        .sorted()
        .toList()
        .equals(wanted.stream().sorted().toList());
  }

  private List<String> deadLetters(Function<ConsumerRecord<byte[], byte[]>, byte[]> part) {
    return Stored.records(node.bootstrapServers(), pages + ".rejected").stream()
        .map(record -> new String(part.apply(record), UTF_8))
        .toList();
  }

  private void awaitWorker(Callable<Boolean> condition) {
    await("the worker")
        .atMost(Endpoint.PATIENCE)
        .pollInterval(Duration.ofMillis(300))
        .until(
            () -> {
              String log = Files.readString(directory.resolve("log"));
              assertThat(worker.isAlive()).as(log).isTrue();
              assertThat(log).doesNotContain("unrecoverable exception");
              return condition.call();
            });
  }

  private void configure() throws Exception {
    String version = QuadProducer.class.getPackage().getImplementationVersion();
    new Expander()
        .expand(
            Scratch.root().resolve("ingest/target/quadsieve-connect-" + version + ".zip"),
            Files.createDirectory(directory.resolve("plugins")));
    Files.writeString(
        directory.resolve("worker.properties"),
        """
        bootstrap.servers=%s
        listeners=http://127.0.0.1:%d
        plugin.path=plugins
        plugin.discovery=service_load
        key.converter=org.apache.kafka.connect.json.JsonConverter
        value.converter=org.apache.kafka.connect.json.JsonConverter
        offset.storage.file.filename=offsets
        offset.flush.interval.ms=1000
        consumer.session.timeout.ms=6000
        """
            .formatted(node.bootstrapServers(), Scratch.freePort()));
    Files.writeString(
        directory.resolve("sink.properties"),
        Manual.blocks("Kafka Connect", node).get(0).replace("=pages", "=" + pages)
            + "quadsieve.prefix="
            + node.topics().prefix());
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", node.bootstrapServers()))) {
      admin.createTopics(List.of(new NewTopic(pages, 2, (short) 1))).all().get();
    }
  }

  private void startWorker() throws IOException {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> !Path.of(entry).getFileName().toString().matches(ONLY_IN_THE_PLUGIN))
            .collect(Collectors.joining(File.pathSeparator));
    worker =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPath,
                "org.apache.kafka.connect.cli.ConnectStandalone",
                "worker.properties",
                "sink.properties")
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(Redirect.appendTo(directory.resolve("log").toFile()))
            .start();
    Scratch.closeAtExit(worker::destroyForcibly);
  }
}
