package io.quadsieve.bench.compare;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Every run of one comparison. */
final class Results {
  final Map<Contender, CompareRun> systems = new EnumMap<>(Contender.class);
  final List<CompareRun> ablation = new ArrayList<>();
  final Map<String, Long> expectedRows = new LinkedHashMap<>();
  @Nullable CompareRun tenth;
}
