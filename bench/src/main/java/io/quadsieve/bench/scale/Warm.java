package io.quadsieve.bench.scale;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.measure.QueryTimer;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Times queries once the nodes are warm. */
record Warm(List<NamedQuery> queries, Duration duration) {
  private static final int TURNS = 10;

  /**
   * Returns each node's medians, in milliseconds. Several nodes take short turns, so that a slow
   * spell of the machine hits them alike.
   */
  List<Map<String, Double>> time(QuadsieveServer... nodes)
      throws IOException, InterruptedException {
    List<QueryTimer> timers = new ArrayList<>();
    for (QuadsieveServer node : nodes) {
      QueryTimer timer = new QueryTimer(node.client(), SparqlClient.JSON);
      // A load leaves the code of queries cold, and the warm-up ends early if it is slow to
      // improve.
      timer.measure(queries, duration.multipliedBy(2));
      timer.warmUp(queries, duration.multipliedBy(2));
      timers.add(timer);
    }
    for (int turn = 0; turn < TURNS; turn++) {
      for (QueryTimer timer : timers) {
        timer.takeTurn(queries, duration.dividedBy(TURNS));
        if (!timer.failures().isEmpty()) {
          throw new IOException("queries failed: " + timer.failures());
        }
      }
    }
    return timers.stream().map(Warm::medians).toList();
  }

  private static Map<String, Double> medians(QueryTimer timer) {
    Map<String, Double> medians = new LinkedHashMap<>();
    timer.overTurns().forEach((name, timing) -> medians.put(name, timing.median()));
    return medians;
  }
}
