package io.quadsieve.core.shard;

import io.quadsieve.core.aggregate.Aggregates;
import io.quadsieve.core.aggregate.GraphRecord;
import io.quadsieve.core.grouping.Grouping;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.store.GraphContent;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Verifies that a shard's chunks, graph records, components, stores and filters tell one story. */
public final class Audit {
  private static final int MAX_PROBLEMS = 100;

  private final ShardSnapshot snapshot;
  private final Map<Term, GraphRecord> expected = new HashMap<>();
  private final List<String> problems = new ArrayList<>();

  Audit(Aggregates aggregates, Grouping grouping, ShardSnapshot snapshot) {
    this.snapshot = snapshot;
    aggregates.forEach(graph -> expected.put(graph.name(), graph));
    long quads = 0;
    for (GraphRecord graph : expected.values()) {
      GraphContent[] folded = {GraphContent.EMPTY};
      aggregates.replay(
          graph,
          -1,
          chunk ->
              folded[0] = folded[0].changedBy(PatternVector.of(chunk.triples()), chunk.adding()));
      if (!folded[0].equals(graph.content())) {
        report("the chunks of " + graph.name() + " do not add up to its record");
      }
      quads += graph.content().quads();
    }
    if (quads != grouping.quads()) {
      report("the components count " + grouping.quads() + " quads and the graphs " + quads);
    }
  }

  /** Reads every store in full, and returns the first problems found. Call it once. */
  public List<String> finish() {
    for (GroupView group : snapshot.groups()) {
      Optional<String> damage = group.fileDamage();
      if (damage.isPresent()) {
        report("the store of group " + group.id() + " is damaged: " + damage.get());
        expected.values().removeIf(graph -> graph.group() == group.id());
      } else {
        group.allGraphs().stream().forEach(slot -> verifyGraph(group, slot));
      }
    }
    expected.values().forEach(graph -> report("group " + graph.group() + " lacks " + graph.name()));
    return problems;
  }

  private void verifyGraph(GroupView group, int slot) {
    Term name = group.graphName(slot);
    GraphRecord record = expected.get(name);
    if (record == null || record.group() != group.id()) {
      report("group " + group.id() + " holds " + name + ", which does not belong there");
      return;
    }
    expected.remove(name);
    GraphContent stored = GraphContent.EMPTY;
    boolean filtersAgree = true;
    for (Triples batch : group.read(name)) {
      PatternVector vector = PatternVector.of(batch);
      stored = stored.changedBy(vector, true);
      filtersAgree &= filtersHold(group, slot, vector);
    }
    if (!stored.equals(record.content())) {
      report("group " + group.id() + " holds another version of " + name + " than the changelog");
    }
    if (!filtersAgree) {
      report("the filters of group " + group.id() + " lack keys of " + name);
    }
  }

  private static boolean filtersHold(GroupView group, int slot, PatternVector vector) {
    for (KeyPattern pattern : KeyPattern.ALL) {
      for (int triple = 0; triple < vector.size(); triple++) {
        if (!group.mayHold(pattern, vector.key(pattern, triple))) {
          return false;
        }
      }
    }
    // A probe of the per-graph filters answers for the whole group, so one a batch has to do. The
    // checkpoint's checksum covers the rest.
    BitSet holders = group.graphsThatMayHold(vector.key(KeyPattern.SPO, 0));
    return holders.get(slot);
  }

  private void report(String problem) {
    if (problems.size() < MAX_PROBLEMS) {
      problems.add(problem);
    }
  }
}
