package io.quadsieve.bench.live;

import io.quadsieve.bench.server.GraphWriter;
import io.quadsieve.bench.server.KafkaWriter;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.workload.Pages;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Pages that are replaced over and over, and the subscriptions that look at them. For one thread.
 */
final class Workload {
  /** How a subscription picks its one page. */
  enum Shape {
    /** Its keys are all its own. */
    OWN_KEYS("SELECT ?stamp { GRAPH ?g { <%1$s> <%2$sstamp0> ?stamp } }"),
    /** One of its keys is in every replace. */
    SHARED_KEY("SELECT * { GRAPH ?g { <%1$s> <%2$sstamp0> ?first . ?page <%2$sstamp1> ?second } }"),
    /** The same over the union, so that every replace makes every query run again. */
    ACROSS_GRAPHS("SELECT * { <%1$s> <%2$sstamp0> ?stamp . ?page <%2$sstamp1> ?stamp }");

    private final String text;

    Shape(String text) {
      this.text = text;
    }

    String query(int page) {
      return text.formatted(Pages.name(page).getURI(), Pages.BASE);
    }
  }

  private final QuadsieveServer node;
  private final Pages pages;
  private final int[] versions;
  private int next;

  Workload(QuadsieveServer node, Pages pages, int pageCount) {
    this.node = node;
    this.pages = pages;
    versions = new int[pageCount];
  }

  /** Replaces pages in turn as fast as Kafka takes them, and returns how many a second. */
  double rate(int replaces) throws IOException, InterruptedException {
    try (KafkaWriter writer = node.writer()) {
      long start = System.nanoTime();
      for (int sent = 0; sent < replaces; sent++) {
        replace(writer, next);
        next = (next + 1) % versions.length;
      }
      writer.awaitQueryable();
      return replaces * 1e9 / (System.nanoTime() - start);
    }
  }

  /**
   * The same under different subscriptions. One in ten is on a page that is replaced, so each of
   * those has an event for each round.
   */
  double rate(int replaces, Shape shape, int subscriptions)
      throws IOException, InterruptedException {
    try (Audience audience = new Audience(node.url())) {
      int hit = Math.min(subscriptions / 10, versions.length);
      audience.subscribe(
          IntStream.range(0, subscriptions)
              .map(each -> each < hit ? each * (versions.length / hit) : versions.length + each)
              .mapToObj(shape::query)
              .toList());
      double rate = rate(replaces);
      audience.await(subscriptions + (replaces >= versions.length ? hit : 0));
      audience.verify();
      return rate;
    }
  }

  /** The median milliseconds from the start of a PUT to its event. */
  double delay(Shape shape, int samples) throws IOException, InterruptedException {
    double[] millis = new double[samples];
    try (Audience audience = new Audience(node.url());
        GraphWriter writer = node.httpWriter()) {
      audience.subscribe(List.of(shape.query(0)));
      for (int sample = 0; sample < samples; sample++) {
        long events = audience.events();
        long start = System.nanoTime();
        replace(writer, 0);
        millis[sample] = (audience.await(events + 1) - start) / 1e6;
      }
      audience.verify();
    }
    return median(millis);
  }

  /**
   * The node's processor time for each write that has an event, in milliseconds, that of the write
   * included. The query's answer has a row for each page.
   */
  double eventCost(int samples) throws IOException, InterruptedException {
    try (Audience audience = new Audience(node.url());
        GraphWriter writer = node.httpWriter()) {
      audience.subscribe(
          List.of(
              "SELECT * { GRAPH ?g { ?page <%sstamp0> ?stamp OPTIONAL { ?page a ?type } } }"
                  .formatted(Pages.BASE)));
      Duration before = node.process().cpuTime();
      for (int sample = 0; sample < samples; sample++) {
        long events = audience.events();
        replace(writer, sample % versions.length);
        audience.await(events + 1);
      }
      audience.verify();
      return node.process().cpuTime().minus(before).toNanos() / 1e6 / samples;
    }
  }

  static double median(double[] values) {
    return Arrays.stream(values).sorted().skip(values.length / 2).findFirst().orElse(Double.NaN);
  }

  private void replace(GraphWriter writer, int page) throws IOException {
    writer.replace(Pages.name(page), pages.triples(page, ++versions[page], Pages.Change.TENTH));
  }
}
