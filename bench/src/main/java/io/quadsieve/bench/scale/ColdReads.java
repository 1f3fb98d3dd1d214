package io.quadsieve.bench.scale;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs queries with the stores out of the page cache. The filters stay in it. */
final class ColdReads {
  private static final String SCRIPT = "evict.py";

  record Reading(double millis, long bytes) {}

  private ColdReads() {}

  static Map<String, Reading> measure(QuadsieveServer node, Path index, List<NamedQuery> queries)
      throws IOException, InterruptedException {
    Map<String, Reading> readings = new LinkedHashMap<>();
    for (NamedQuery query : queries) {
      evict(node.process().pid(), index);
      long before = node.process().readBytes();
      double millis = node.client().time(node.client().address(query.text()), SparqlClient.JSON);
      readings.put(query.name(), new Reading(millis, node.process().readBytes() - before));
    }
    return readings;
  }

  private static void evict(long pid, Path index) throws IOException, InterruptedException {
    Process python =
        new ProcessBuilder("python3", "-", Long.toString(pid), index.toRealPath().toString())
            .redirectErrorStream(true)
            .start();
    try (InputStream script = ColdReads.class.getResourceAsStream(SCRIPT);
        OutputStream input = python.getOutputStream()) {
      script.transferTo(input);
    }
    String output = new String(python.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (python.waitFor() != 0) {
      throw new IOException("cannot take the stores out of the page cache: " + output.strip());
    }
  }
}
