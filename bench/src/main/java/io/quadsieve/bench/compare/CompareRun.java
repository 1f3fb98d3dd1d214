package io.quadsieve.bench.compare;

import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.Timing;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The figures of one server, from its start to its stop, filled in as they are measured. Maps are
 * keyed by query, and a figure that was not measured is not a number.
 */
final class CompareRun {
  final String label;
  final long quads;
  final Map<String, Reply> first = new LinkedHashMap<>();
  final Map<String, Timing> warm = new LinkedHashMap<>();
  final Map<String, Timing> unseen = new LinkedHashMap<>();
  final Map<String, Double> answersPerSecond = new LinkedHashMap<>();
  final Map<String, Timing> beforeWrites = new LinkedHashMap<>();
  final Map<String, Timing> underWrites = new LinkedHashMap<>();

  /** The slowest shuffle's median over that of the written order, timed side by side. */
  final Map<String, Double> shuffledSlowdown = new LinkedHashMap<>();

  final Map<String, Double> groupsLeftPercent = new LinkedHashMap<>();
  final Map<String, Double> graphsLeftPercent = new LinkedHashMap<>();
  final Map<String, String> failures = new LinkedHashMap<>();
  double loadSeconds = Double.NaN;
  double settleSeconds = Double.NaN;
  double diskBytes = Double.NaN;
  double brokerBytes = Double.NaN;
  double filterBytes = Double.NaN;
  double groups = Double.NaN;
  double peakResidentBytes = Double.NaN;
  double anonymousBytes = Double.NaN;
  double replacesPerSecond = Double.NaN;

  CompareRun(String label, long quads) {
    this.label = label;
    this.quads = quads;
  }

  double loadRate() {
    return quads / loadSeconds;
  }
}
