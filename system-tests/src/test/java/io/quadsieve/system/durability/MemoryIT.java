package io.quadsieve.system.durability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.cli.broker.EmbeddedBroker;
import io.quadsieve.core.term.Term;
import io.quadsieve.ingest.ChangeSender;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.Operation;
import io.quadsieve.schemas.RdfTerm;
import io.quadsieve.schemas.Storable;
import io.quadsieve.schemas.Topics;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLConnection;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorOutputStream;
import org.apache.commons.compress.compressors.gzip.GzipParameters;
import org.apache.commons.io.FileUtils;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Input inside the documented limits, in a small heap. Each case must end with the right data, also
 * after {@code kill -9} and after the index is rebuilt. By default they are scaled down and share a
 * node; {@code -Dquadsieve.full=true} gives each its full size and a node of its own.
 */
@Tag("slow")
class MemoryIT {
  private static final boolean FULL = Boolean.getBoolean("quadsieve.full");
  private static final Duration LONGEST = Duration.ofMinutes(FULL ? 30 : 5);
  private static final String SMALL_HEAP = "160m";

  /** The digest of the lines that the node was given, in any order. */
  private static long expected;

  private static NodeProcess node;

  @AfterEach
  void verifyAlone() throws IOException {
    if (FULL) {
      verifyThroughRestarts();
    }
  }

  @AfterAll
  static void verifyTogether() throws IOException {
    if (node != null) {
      verifyThroughRestarts();
    }
  }

  @Test
  void smallChangesToALargeGraph() throws IOException {
    start("512m");
    upload("POST", "/data?default", lines(size(1_200_000, 60_000), "", 300));
    try (Producer<byte[], byte[]> producer = producer()) {
      for (int record = 0; record < size(9_500, 1_000); record++) {
        String line = "<urn:small:" + record + "> <urn:p> <urn:o> .";
        expect(line);
        producer.send(new ProducerRecord<>(Topics.DEFAULT.rdf(), line.getBytes(UTF_8)));
      }
    }
    verify();
  }

  @Test
  void oneHugeReplace() throws IOException {
    start("512m");
    upload("PUT", "/data?graph=urn:huge", lines(size(10_000, 3_000), "<urn:huge> ", 50_000));
    verify();
  }

  @Test
  void aCompressedBacklog() throws IOException {
    start("1g");
    node.stop();
    Path log = node.data().resolve("kafka");
    int port = Integer.parseInt(node.bootstrapServers().replaceAll(".*:", ""));
    try (EmbeddedBroker broker = EmbeddedBroker.start(log, port);
        Producer<byte[], byte[]> producer = producer(broker.bootstrapServers())) {
      for (int record = 0; record < size(1_300, 200); record++) {
        String text =
            lines(FULL ? 900 : 30, "<urn:backlog:" + record + "> ", FULL ? 950 : 30_000)
                .collect(Collectors.joining("\n"));
        producer.send(new ProducerRecord<>(Topics.DEFAULT.rdf(), text.getBytes(UTF_8)));
      }
    }
    node.launch();
    verify();
  }

  @Test
  void manyTinyGraphsInOneRecord() throws IOException {
    start("256m");
    Stream<String> graphs =
        IntStream.range(0, size(400_000, 30_000))
            .mapToObj(n -> expect("<urn:s:%d> <urn:p> <urn:o:%1$d> <urn:g:%1$d> .".formatted(n)));
    try (Producer<byte[], byte[]> producer = producer()) {
      producer.send(new ProducerRecord<>(Topics.DEFAULT.rdf(), Files.readAllBytes(gzip(graphs))));
    }
    verify();
    assertThat(node.check()).isEmpty();
  }

  @Test
  void oneRecordThatUnpacksToTheLimit() throws IOException {
    start("256m");
    Path packed = gzip(lines(size(2_500, 1_500), "<urn:packed> ", 50_000));
    try (Producer<byte[], byte[]> producer = producer()) {
      producer.send(new ProducerRecord<>(Topics.DEFAULT.rdf(), Files.readAllBytes(packed)));
    }
    verify();
  }

  @Test
  void theLargestRecordOfTheSmallestTerms() throws IOException {
    start("256m");
    int triples = size(1_500_000, 150_000);
    List<RdfTerm> terms =
        IntStream.rangeClosed(0, triples).mapToObj(n -> RdfTerm.iri("u:" + n)).toList();
    IntStream.rangeClosed(1, triples).forEach(n -> expect("<u:0> <u:0> <u:" + n + "> <u:dense> ."));
    int[] indexes = IntStream.rangeClosed(1, triples).flatMap(n -> IntStream.of(0, 0, n)).toArray();
    byte[] record =
        GraphChangeCodec.encode(new GraphChange(Operation.ADD, terms, indexes, new int[0], null));
    try (Producer<byte[], byte[]> producer = producer()) {
      producer.send(
          new ProducerRecord<>(Topics.DEFAULT.changes(), "u:dense".getBytes(UTF_8), record));
    }
    verify();
  }

  @Test
  void sixteenLargePostsAtOnce() throws IOException {
    start("512m");
    List<Path> bodies = new ArrayList<>();
    for (int post = 0; post < 16; post++) {
      bodies.add(gzip(lines(size(40_000, 2_000), "<urn:post:" + post + "> ", 260)));
    }
    ExecutorService clients = Executors.newCachedThreadPool();
    try {
      bodies.stream()
          .map(body -> CompletableFuture.runAsync(() -> postUntilTaken(body), clients))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      clients.shutdownNow();
    }
    verify();
  }

  private static void postUntilTaken(Path body) {
    Endpoint.ok(
        await()
            .atMost(LONGEST)
            .until(() -> send("POST", "/data", body), response -> response.statusCode() != 503));
  }

  @Test
  void theLongestLiterals() throws IOException {
    start("256m");
    int length = size(Storable.MAX_LITERAL_BYTES, 3 << 20);
    upload("PUT", "/data?graph=urn:long", lines(6, "<urn:long> ", length));
    verify();
  }

  private static int size(int full, int small) {
    return FULL ? full : small;
  }

  private static void start(String heap) {
    if (node == null) {
      expected = 0;
      node = new NodeProcess(Scratch.directory()).heap(FULL ? heap : SMALL_HEAP);
      node.start();
    }
  }

  /** Distinct literals of one length. The graph is empty, or a name and a space. */
  private static Stream<String> lines(int count, String graph, int length) {
    String filler = "lorem ipsum ".repeat(length / 12 + 1);
    return IntStream.range(0, count)
        .mapToObj(
            n -> {
              String text = (graph.hashCode() + " " + n + filler).substring(0, length);
              return expect("<urn:s:" + n + "> <urn:p> \"" + text + "\" " + graph + ".");
            });
  }

  private static String expect(String line) {
    expected += digest(line);
    return line;
  }

  private static long digest(String line) {
    return Term.hashOf(line.getBytes(UTF_8));
  }

  private static Path gzip(Stream<String> lines) throws IOException {
    Path file = Scratch.directory().resolve("lines.gz");
    // The weakest level, since a ratio of over 500 is refused as a bomb.
    GzipParameters fast = new GzipParameters();
    fast.setCompressionLevel(1);
    try (OutputStream out = new GzipCompressorOutputStream(Files.newOutputStream(file), fast);
        PrintStream text = new PrintStream(new BufferedOutputStream(out), false, UTF_8)) {
      lines.forEach(text::println);
    }
    return file;
  }

  private static void upload(String method, String route, Stream<String> lines) throws IOException {
    Endpoint.ok(send(method, route, gzip(lines)));
  }

  private static HttpResponse<String> send(String method, String route, Path gzipped)
      throws IOException {
    return node.send(
        node.request(route)
            .timeout(LONGEST)
            .headers("Content-Type", "application/n-quads", "Content-Encoding", "gzip")
            .header("Prefer", "respond-async")
            .method(method, BodyPublishers.ofFile(gzipped)));
  }

  private static Producer<byte[], byte[]> producer() {
    return producer(node.bootstrapServers());
  }

  private static Producer<byte[], byte[]> producer(String brokers) {
    return new KafkaProducer<>(
        ChangeSender.producerProperties(
            Map.of("bootstrap.servers", brokers, "compression.type", "zstd")));
  }

  private static void verifyThroughRestarts() throws IOException {
    try (NodeProcess ending = node) {
      assertThat(ending.log()).doesNotContain("ERROR");
      ending.kill();
      ending.launch();
      verify();
      ending.kill();
      FileUtils.deleteDirectory(ending.data().resolve("index").toFile());
      ending.launch();
      verify();
      HttpResponse<String> check = ending.send(ending.request("/check").timeout(LONGEST));
      assertThat(check.body()).containsIgnoringWhitespaces("\"problems\":[]");
    } finally {
      FileUtils.deleteDirectory(node.data().toFile());
      node = null;
    }
  }

  private static void verify() throws IOException {
    long start = System.nanoTime();
    await()
        .atMost(LONGEST)
        .pollInterval(Duration.ofMillis(FULL ? 1000 : 200))
        .ignoreExceptionsInstanceOf(UncheckedIOException.class)
        .until(
            () -> {
              assertThat(node.isAlive()).as(() -> "the node runs: " + node.log()).isTrue();
              return node.isReady() && node.status().path("lag").asLong(-1) == 0;
            });
    JsonNode status = node.status();
    System.out.printf(
        "%s quads after %d s%n", status.get("quads"), (System.nanoTime() - start) / 1_000_000_000);
    assertThat(status.get("rejected").asLong()).as("dead letters").isZero();
    URLConnection export = URI.create(node.url() + "/data").toURL().openConnection();
    export.setRequestProperty("Accept", "application/n-quads");
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(export.getInputStream(), UTF_8))) {
      assertThat(lines.lines().mapToLong(MemoryIT::digest).sum()).as("digest").isEqualTo(expected);
    } catch (IOException | UncheckedIOException e) {
      throw new AssertionError("the export failed: " + node.log(), e);
    }
  }
}
