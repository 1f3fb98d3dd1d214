package io.quadsieve.system.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.schemas.Condition;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.system.fixture.TestNode;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerInterceptor;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A move is disturbed after its graphs are claimed. */
class LostClaimTest {
  private static final AtomicReference<String> TO_FLOOD = new AtomicReference<>();
  private static final String INTERCEPTED =
      "--kafka-property=interceptor.classes=" + Flood.class.getName();
  private static final String MOVE =
      """
      DELETE { GRAPH <urn:a> { ?s ?p ?o } } INSERT { %s }
      WHERE { GRAPH <urn:a> { ?s ?p ?o } FILTER NOT EXISTS { GRAPH <urn:b> { ?s ?p ?o } } }""";
  private static volatile CompletableFuture<Void> stall = CompletableFuture.completedFuture(null);
  private static TestNode node;

  /** Lets another client write more to a graph than its claim can list, or stalls a shard. */
  public static final class Flood
      implements ProducerInterceptor<Object, Object>, ConsumerInterceptor<Object, Object> {
    @Override
    public ProducerRecord<Object, Object> onSend(ProducerRecord<Object, Object> record) {
      String graph = TO_FLOOD.get();
      if (record.topic().endsWith(".changes")
          && key(record).equals(graph)
          && settles(record.value())) {
        TO_FLOOD.set(null);
        node.add(
            IntStream.rangeClosed(0, 100_000)
                .mapToObj(number -> "<urn:s> <urn:other> " + number + " .")
                .collect(Collectors.joining("\n", "<" + graph + "> {", "}")));
      }
      return record;
    }

    private static String key(ProducerRecord<Object, Object> record) {
      return record.key() instanceof byte[] bytes
          ? new String(bytes, UTF_8)
          : String.valueOf(record.key());
    }

    private static boolean settles(Object value) {
      Condition condition = GraphChangeCodec.decode((byte[]) value).condition();
      return condition != null && condition.rule() == Condition.Rule.SETTLE;
    }

    @Override
    public ConsumerRecords<Object, Object> onConsume(ConsumerRecords<Object, Object> records) {
      for (ConsumerRecord<Object, Object> record : records) {
        if (!stall.isDone() && record.topic().endsWith(".changes") && settles(record.value())) {
          stall.join();
        }
      }
      return records;
    }

    @Override
    public void onAcknowledgement(RecordMetadata metadata, Exception exception) {}

    @Override
    public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {}

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
  }

  @BeforeAll
  static void start() {
    node = TestNode.start("--partitions=2", INTERCEPTED);
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @BeforeEach
  void fill() {
    node.update("DROP ALL");
    node.put("urn:a", "<urn:s> <urn:moved> 1 .");
  }

  @Test
  void itIsTriedAgainIfNothingWasWritten() {
    assertThat(move("GRAPH <urn:b> { ?s ?p ?o }", "urn:b").statusCode()).isEqualTo(204);
    assertThat(holders()).containsExactly("urn:b");
  }

  @Test
  void theSourceStaysIfOneTargetWasNotWritten() {
    HttpResponse<String> response =
        move("GRAPH <urn:b> { ?s ?p ?o } GRAPH <urn:c> { ?s ?p ?o }", "urn:b");
    assertThat(response.statusCode()).isEqualTo(409);
    assertThat(response.body()).contains("but not to 2");
    assertThat(holders()).containsExactly("urn:a", "urn:c");
  }

  @Test
  void theSourceStaysUntilATargetThatAlsoLosesTriplesIsWritten() {
    node.put("urn:b", "<urn:s> <urn:old> 1 .");
    TO_FLOOD.set("urn:b");
    node.update(
        """
        DELETE { GRAPH <urn:a> { ?s <urn:moved> ?o } GRAPH <urn:b> { ?s <urn:old> ?old } }
        INSERT { GRAPH <urn:b> { ?s <urn:moved> ?o } }
        WHERE { GRAPH <urn:a> { ?s <urn:moved> ?o } GRAPH <urn:b> { ?s <urn:old> ?old } }""");
    assertThat(TO_FLOOD.get()).isNull();
    assertThat(holders()).containsExactly("urn:b");
  }

  @Test
  void aMoveThatStopsHalfwaySaysSo() {
    try (TestNode impatient = TestNode.start(INTERCEPTED, "--write-timeout=5s")) {
      impatient.put("urn:a", "<urn:s> <urn:moved> 1 .");
      stall = new CompletableFuture<>();
      HttpResponse<String> response;
      try {
        response = impatient.tryUpdate(MOVE.formatted("GRAPH <urn:b> { ?s ?p ?o }"));
      } finally {
        stall.complete(null);
      }
      assertThat(response.statusCode()).isEqualTo(409);
      assertThat(response.body()).contains("but not to 1");
      impatient.awaitNoLag();
      assertThat(impatient.select("SELECT ?g { GRAPH ?g { ?s ?p ?o } }")).hasSize(2);
    }
  }

  private static HttpResponse<String> move(String targets, String flooded) {
    TO_FLOOD.set(flooded);
    HttpResponse<String> response = node.tryUpdate(MOVE.formatted(targets));
    assertThat(TO_FLOOD.get()).isNull();
    return response;
  }

  private static List<String> holders() {
    return node.select("SELECT ?g { GRAPH ?g { ?s <urn:moved> ?o } } ORDER BY ?g").stream()
        .map(row -> row.get(0).replaceAll("[<>]", ""))
        .toList();
  }
}
