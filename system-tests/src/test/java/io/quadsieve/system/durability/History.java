package io.quadsieve.system.durability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * The model of the graphs: every version that each has been sent, in order, and the oldest that a
 * reader may still see. A graph has one writer. Safe for any thread.
 */
final class History {
  private final Map<String, List<Long>> versions = new HashMap<>();
  private final Map<String, Integer> floors = new HashMap<>();

  /** Call it before the change is sent, since a reader can see it before it is acknowledged. */
  synchronized void propose(String graph, Set<String> after) {
    versions.computeIfAbsent(graph, name -> new ArrayList<>(List.of(0L))).add(fingerprint(after));
  }

  /** The graph's latest version has been acknowledged as queryable. */
  synchronized void settle(String graph) {
    floors.put(graph, versions.get(graph).size() - 1);
  }

  /** Every change has been acknowledged, and the dataset reports no lag. */
  synchronized void settleAll() {
    versions.keySet().forEach(this::settle);
  }

  /** Call it before a read, and give the result to {@link #verify}. */
  synchronized Map<String, Integer> floors() {
    return Map.copyOf(floors);
  }

  /**
   * Fails unless each graph is in one whole version, no older than one that was queryable or seen
   * before the read began. That finds a write that is lost, half seen, or applied again later.
   */
  synchronized void verify(Map<String, Integer> before, Map<String, Set<String>> found) {
    assertThat(versions.keySet()).containsAll(found.keySet());
    versions.forEach(
        (graph, all) -> {
          int floor = before.getOrDefault(graph, 0);
          Set<String> content = found.getOrDefault(graph, Set.of());
          long seen = fingerprint(content);
          int ahead = all.subList(floor, all.size()).indexOf(seen);
          if (ahead < 0) {
            throw new AssertionError(
                "%s must be in one of the versions %d to %d, but is in %s: %s"
                    .formatted(
                        graph,
                        floor,
                        all.size() - 1,
                        all.contains(seen) ? "version " + all.lastIndexOf(seen) : "none at all",
                        content));
          }
          floors.merge(graph, floor + ahead, Math::max);
        });
  }

  private static long fingerprint(Set<String> triples) {
    return triples.stream()
        .mapToLong(
            triple -> UUID.nameUUIDFromBytes(triple.getBytes(UTF_8)).getMostSignificantBits())
        .sum();
  }
}
