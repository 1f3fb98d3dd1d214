package io.quadsieve.bench.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.schemas.HeaderNames;
import io.quadsieve.schemas.Topics;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.serialization.StringSerializer;
import org.jspecify.annotations.Nullable;

/**
 * A plain Kafka producer that replaces pages through the RDF topic, and checks that they arrive.
 */
final class TopicCrawler implements AutoCloseable {
  private static final Duration LIMIT = Duration.ofMinutes(15);

  private final QuadsieveServer node;
  private final KafkaProducer<String, String> producer;
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
  private int reserved;

  /** Writes a page as one of its crawls found it. */
  @FunctionalInterface
  interface Template {
    String text(int page, int crawl);
  }

  TopicCrawler(QuadsieveServer node) {
    this.node = node;
    Map<String, Object> properties =
        Map.of(
            "bootstrap.servers",
            node.bootstrapServers(),
            "compression.type",
            "lz4",
            "batch.size",
            512 << 10,
            "linger.ms",
            20);
    producer = new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer());
  }

  Site site(String mediaType, Template template) {
    return new Site(mediaType, template);
  }

  @Override
  public void close() {
    producer.close();
  }

  /** The pages of one syntax. */
  final class Site {
    private final List<Header> headers;
    private final Template template;

    private Site(String mediaType, Template template) {
      this.template = template;
      headers =
          List.of(
              new RecordHeader(HeaderNames.CONTENT_TYPE, mediaType.getBytes(UTF_8)),
              new RecordHeader(HeaderNames.OPERATION, "replace".getBytes(UTF_8)),
              new RecordHeader(HeaderNames.PAGE, "true".getBytes(UTF_8)));
    }

    /** Returns the first of some page numbers that no other site has. */
    int reserve(int pages) {
      reserved += pages;
      return reserved - pages;
    }

    int bytes(int page) {
      return template.text(page, 0).getBytes(UTF_8).length;
    }

    /** Returns the pages a second, from sending the first until the last is queryable. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback hears of a failure.
    double crawl(int first, int pages, int crawl) throws IOException, InterruptedException {
      long start = System.nanoTime();
      for (int page = first; page < first + pages; page++) {
        producer.send(
            new ProducerRecord<>(
                Topics.DEFAULT.rdf(),
                null,
                ShopPages.url(page),
                template.text(page, crawl),
                headers),
            (place, refusal) -> failure.compareAndSet(null, refusal));
      }
      producer.flush();
      if (failure.get() != null) {
        throw new IOException("Kafka refused a page: " + failure.get(), failure.get());
      }
      while (node.status().path("lag").asLong(-1) != 0) {
        if (System.nanoTime() - start > LIMIT.toNanos()) {
          throw new IOException("the node does not catch up");
        }
        Thread.sleep(100);
      }
      double rate = pages / ((System.nanoTime() - start) / 1e9);
      verify(first, pages, crawl);
      return rate;
    }

    /** Returns a page's statements, with the labels that its blank nodes have in the store. */
    Set<String> stored(int page) throws IOException {
      return Set.copyOf(node.export(ShopPages.url(page)).lines().toList());
    }

    /** A rate means nothing if pages were lost. */
    private void verify(int first, int pages, int crawl) throws IOException {
      JsonNode status = node.status();
      if (status.required("rejected").asLong() > 0
          || status.required("graphs").asLong() != first + pages) {
        throw new IOException("pages were rejected or are missing: " + status);
      }
      for (int page = first + pages - 1; page >= first; page -= 1 + pages / 50) {
        String probe =
            "SELECT * { GRAPH <%s> { ?offer <http://schema.org/price> '%s' } }"
                .formatted(ShopPages.url(page), ShopPages.price(page, crawl));
        if (node.client().ask(probe).answer().rows() != 1) {
          throw new IOException("page " + page + " does not have its last price");
        }
      }
    }
  }
}
