package io.quadsieve.bench.scale;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a run of {@code scale} has measured so far. */
final class ScaleFigures {
  /** The node at one size. */
  static final class Size {
    final Map<String, Long> rows = new LinkedHashMap<>();
    final Map<String, Double> millis = new LinkedHashMap<>();
    @Nullable JsonNode status;
    @Nullable Cost scatter;
  }

  /** By the quads that were stored at its end, the cost of each part of the load. */
  final Map<Long, Cost> loads = new LinkedHashMap<>();

  final Map<String, Long> firstFileRows = new LinkedHashMap<>();
  final Size tenth = new Size();
  final Size full = new Size();

  final Map<String, Double> unfilteredMillis = new LinkedHashMap<>();
  final Map<String, ColdReads.Reading> cold = new LinkedHashMap<>();
  final Map<String, ColdReads.Reading> unfilteredCold = new LinkedHashMap<>();
  final List<String> facts = new ArrayList<>();
}
