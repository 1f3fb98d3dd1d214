package io.quadsieve.bench.everyday;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.codec.digest.DigestUtils;

/** A peer's outcomes from earlier runs, each valid for one text, data set, heap and time-out. */
final class KeptOutcomes {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Path file;
  private final String conditions;
  private final Map<String, Outcome> outcomes = new TreeMap<>();

  KeptOutcomes(Path file, String conditions) throws IOException {
    this.file = file;
    this.conditions = conditions;
    if (Files.exists(file)) {
      outcomes.putAll(JSON.readValue(file.toFile(), new TypeReference<Map<String, Outcome>>() {}));
    }
  }

  /** The queries without an outcome. With {@code again}, all but those that have timed out. */
  List<NamedQuery> toRun(List<NamedQuery> queries, boolean again) {
    return queries.stream()
        .filter(
            query -> {
              Outcome known = outcomes.get(key(query));
              return known == null || (again && !known.timedOut());
            })
        .toList();
  }

  void keep(List<NamedQuery> queries, Map<String, Outcome> byName) throws IOException {
    queries.forEach(query -> outcomes.put(key(query), byName.get(query.name())));
    JSON.writerWithDefaultPrettyPrinter().writeValue(file.toFile(), outcomes);
  }

  Map<String, Outcome> of(List<NamedQuery> queries) {
    Map<String, Outcome> byName = new LinkedHashMap<>();
    for (NamedQuery query : queries) {
      byName.put(query.name(), outcomes.getOrDefault(key(query), Outcome.failed("not run")));
    }
    return byName;
  }

  private String key(NamedQuery query) {
    return query.name() + " " + DigestUtils.sha256Hex(conditions + "\n" + query.text());
  }
}
