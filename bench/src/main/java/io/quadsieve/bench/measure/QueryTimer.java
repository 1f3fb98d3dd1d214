package io.quadsieve.bench.measure;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Times queries on one server. A query that fails or times out is noted in {@link #failures}, has
 * no figure in that phase, and is not run again. For one thread.
 */
public final class QueryTimer {
  /** The failure of a query that ran past the time-out. */
  public static final String TIMED_OUT = "timed out";

  private static final int FEWEST_RUNS = 3;
  private static final int WARM_UP_ROUNDS = 3;
  private static final double STEADY = 0.92;
  private static final double SLOW_MILLIS = 1_000;

  /** A query this slow varies too little to be worth a third run. */
  private static final double LONG_ENOUGH_MILLIS = 5_000;

  private final SparqlClient client;
  private final String accept;
  private final Map<String, String> failures = new LinkedHashMap<>();
  private final Map<String, Double> lastMillis = new LinkedHashMap<>();
  private final Map<String, List<Double>> turnMedians = new LinkedHashMap<>();
  private long texts;

  private final class Series {
    final String name;
    final NamedQuery query;
    final URI address;
    final List<Double> millis = new ArrayList<>();
    double spent;

    Series(NamedQuery query) {
      this.name = query.name();
      this.query = query;
      this.address = client.address(query.text());
    }

    URI nextAddress() {
      return query.repeats() ? address : client.address(query.text() + "\n# " + ++texts);
    }
  }

  public QueryTimer(SparqlClient client, String accept) {
    this.client = client;
    this.accept = accept;
  }

  /** The reason for each query that has failed so far. */
  public Map<String, String> failures() {
    return Collections.unmodifiableMap(failures);
  }

  /** Runs each query once, and keeps the fingerprint of its answer. */
  public Map<String, Reply> firstRuns(List<NamedQuery> queries) throws InterruptedException {
    Map<String, Reply> replies = new LinkedHashMap<>();
    for (NamedQuery query : queries) {
      try {
        Reply reply = client.ask(query.text());
        replies.put(query.name(), reply);
        lastMillis.put(query.name(), reply.millis());
      } catch (IOException e) {
        fail(query.name(), e);
      }
    }
    return replies;
  }

  /**
   * Runs the queries for the given time, and then for up to twice as long again while they still
   * gain speed. Time bounds it, not a count, so that short queries run until they are compiled.
   */
  public void warmUp(List<NamedQuery> queries, Duration duration) throws InterruptedException {
    Duration round = duration.dividedBy(WARM_UP_ROUNDS);
    List<NamedQuery> open = new ArrayList<>(queries);
    Map<String, Double> former = Map.of();
    for (int rounds = 1; rounds <= 3 * WARM_UP_ROUNDS && !open.isEmpty(); rounds++) {
      Map<String, Double> medians = new LinkedHashMap<>();
      for (Series series : interleave(open, round, 1)) {
        medians.put(series.name, Timing.of(series.millis).median());
      }
      if (rounds >= WARM_UP_ROUNDS && Ratio.of(medians, former).mean() > STEADY) {
        return;
      }
      // Two runs of a slow query have made its loops as hot as they get.
      open.removeIf(query -> medians.getOrDefault(query.name(), Double.MAX_VALUE) > SLOW_MILLIS);
      former = medians;
    }
  }

  public Map<String, Timing> measure(List<NamedQuery> queries, Duration duration)
      throws InterruptedException {
    Map<String, Timing> timings = new LinkedHashMap<>();
    for (Series series : interleave(queries, duration, FEWEST_RUNS)) {
      timings.put(series.name, Timing.of(series.millis));
    }
    return timings;
  }

  /** Timers that take short turns are hit alike by a slow spell of the machine. */
  public void takeTurn(List<NamedQuery> queries, Duration duration) throws InterruptedException {
    measure(queries, duration)
        .forEach(
            (name, timing) ->
                turnMedians
                    .computeIfAbsent(name, unused -> new ArrayList<>())
                    .add(timing.median()));
  }

  /** Each query's timing over the medians of its turns. */
  public Map<String, Timing> overTurns() {
    Map<String, Timing> timings = new LinkedHashMap<>();
    turnMedians.forEach((name, millis) -> timings.put(name, Timing.of(millis)));
    return timings;
  }

  public Map<String, Double> mediansOverTurns() {
    Map<String, Double> millis = new LinkedHashMap<>();
    overTurns().forEach((name, timing) -> millis.put(name, timing.median()));
    return millis;
  }

  /**
   * Answers a second for each query, with all clients sending that one. Queries that take more than
   * a second alone are left out.
   */
  public Map<String, Double> throughput(List<NamedQuery> queries, int clients, Duration duration)
      throws InterruptedException {
    Map<String, Double> rates = new LinkedHashMap<>();
    ExecutorService pool = Executors.newFixedThreadPool(clients);
    try {
      for (Series series : start(queries)) {
        if (lastMillis.getOrDefault(series.name, 0.0) > SLOW_MILLIS) {
          continue;
        }
        long start = System.nanoTime();
        long end = start + duration.toNanos() / queries.size();
        Callable<Integer> loop = () -> repeatUntil(series.address, end);
        try {
          int answers = 0;
          for (Future<Integer> count : pool.invokeAll(Collections.nCopies(clients, loop))) {
            answers += count.get();
          }
          rates.put(series.name, answers * 1e9 / (System.nanoTime() - start));
        } catch (ExecutionException e) {
          fail(series.name + ", with " + clients + " clients", e.getCause());
        }
      }
    } finally {
      pool.shutdownNow();
    }
    return rates;
  }

  private int repeatUntil(URI address, long end) throws IOException {
    int answers = 0;
    do {
      client.time(address, accept);
      answers++;
    } while (System.nanoTime() < end);
    return answers;
  }

  /** The query that has had the least time goes next, so a noisy moment touches them all alike. */
  private List<Series> interleave(List<NamedQuery> queries, Duration duration, int fewestRuns)
      throws InterruptedException {
    List<Series> all = start(queries);
    List<Series> open = new ArrayList<>(all);
    double share = duration.toMillis() / (double) queries.size();
    while (!open.isEmpty()) {
      Series next = Collections.min(open, Comparator.comparingDouble(series -> series.spent));
      try {
        double millis = client.time(next.nextAddress(), accept);
        next.millis.add(millis);
        next.spent += millis;
        lastMillis.put(next.name, millis);
        if (next.spent >= share
            && (next.millis.size() >= fewestRuns || next.spent >= LONG_ENOUGH_MILLIS)) {
          open.remove(next);
        }
      } catch (IOException e) {
        fail(next.name, e);
        open.remove(next);
        all.remove(next);
      }
    }
    return all;
  }

  private List<Series> start(List<NamedQuery> queries) {
    List<Series> series = new ArrayList<>();
    for (NamedQuery query : queries) {
      if (!failures.containsKey(query.name())) {
        series.add(new Series(query));
      }
    }
    return series;
  }

  private void fail(String name, @Nullable Throwable cause) throws InterruptedException {
    if (cause instanceof SocketTimeoutException) {
      failures.put(name, TIMED_OUT);
      // Until the server's own limit has stopped it too.
      Thread.sleep(1_500);
    } else {
      failures.put(name, "failed: " + (cause == null ? "" : cause.getMessage()));
    }
  }
}
