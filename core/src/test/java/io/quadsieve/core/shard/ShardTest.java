package io.quadsieve.core.shard;

import static io.quadsieve.core.shard.RandomData.iri;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.term.Term;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShardTest {

  private final MeteredState state = new MeteredState();
  private StandaloneShard shard;

  @BeforeEach
  void open(@TempDir Path directory) {
    shard = new StandaloneShard(directory, ShardSettings.DEFAULTS.withGroupCap(1000), state);
  }

  @AfterEach
  void close() {
    shard.close();
  }

  @Test
  void aChangeThatMakesNoDifferenceWritesNothing() {
    shard.add(iri("g"), triples("p", 0, 50));
    long written = state.bytesWritten;
    shard.add(iri("g"), triples("p", 0, 10));
    shard.replace(iri("g"), triples("p", 0, 50));
    shard.remove(iri("g"), triples("p", 50, 60));
    shard.remove(iri("absent"), triples("p", 0, 10));
    shard.replace(iri("absent"), List.of());
    shard.drop(iri("absent"));
    assertThat(state.bytesWritten).isEqualTo(written);
    assertThat(shard.snapshot().graphs()).isEqualTo(1);
  }

  @Test
  void oneQuadCostsTheSameStateOnAnyGraph() {
    shard.add(iri("small"), triples("p", 0, 100));
    shard.add(iri("large"), triples("p", 0, 100_000));
    assertThat(costOfOneQuad("large")).isEqualTo(costOfOneQuad("small"));
  }

  @Test
  void endlessReplacesLeaveBoundedState() {
    for (int round = 0; round < 500; round++) {
      shard.replace(iri("g"), triples("p", 5 * round, 5 * round + 50));
    }
    assertThat(state.bytesHeld()).isLessThan(20_000);
  }

  @Test
  void longLiteralsAreSpreadOverChunks() {
    shard.add(
        iri("g"),
        IntStream.range(0, 40)
            .mapToObj(
                n ->
                    Triple.create(
                        iri("s"),
                        iri("p"),
                        NodeFactory.createLiteralString(n + "x".repeat(300_000))))
            .toList());
    assertThat(state.largestValue).isLessThan(1_500_000);
    assertThat(shard.check(0)).isEmpty();
  }

  @Test
  void similarGraphsShareAGroupAndNoGroupPassesTheCap() {
    shard.add(iri("a0"), triples("a", 0, 600));
    shard.add(iri("b0"), triples("b", 0, 600));
    for (int graph = 1; graph <= 30; graph++) {
      shard.add(iri("a" + graph), triples("a", 0, 20));
      shard.add(iri("b" + graph), triples("b", 0, 20));
    }
    assertThat(groupOf("a5")).isEqualTo(groupOf("a0")).isNotEqualTo(groupOf("b0"));
    assertThat(groupOf("b5")).isEqualTo(groupOf("b0"));
    assertThat(groupOf("a30")).isNotIn(groupOf("a0"), groupOf("b30"));
    assertThat(shard.snapshot().groups()).hasSize(4).allMatch(group -> group.quads() <= 1000);
  }

  @Test
  void aGraphThatDriftsMovesToItsNewKin() {
    shard.add(iri("a0"), triples("a", 0, 600));
    shard.add(iri("b0"), triples("b", 0, 600));
    shard.add(iri("page"), triples("a", 0, 20));
    shard.replace(iri("page"), triples("b", 0, 20));
    assertThat(groupOf("page")).isEqualTo(groupOf("a0"));
    shard.finishBackgroundWork();
    assertThat(groupOf("page")).isEqualTo(groupOf("b0"));
  }

  @Test
  void aGraphThatKeepsItsShapeLeavesOnlyAGroupThatIsTooFull() {
    shard.add(iri("a0"), triples("a", 0, 700));
    shard.add(iri("page"), triples("a", 0, 100));
    shard.add(iri("page"), triples("a", 100, 250));
    shard.finishBackgroundWork();
    assertThat(groupOf("page")).isEqualTo(groupOf("a0"));
    shard.add(iri("page"), triples("a", 250, 600));
    shard.finishBackgroundWork();
    assertThat(groupOf("page")).isNotEqualTo(groupOf("a0"));
    assertThat(shard.check(0)).isEmpty();
  }

  @Test
  void filtersGrowWithAGroupAndShrinkWhenItIsRewritten() {
    for (int start = 0; start < 20_000; start += 500) {
      shard.add(iri("g"), triples("p", start, start + 500));
    }
    GroupView grown = shard.snapshot().groups().get(0);
    assertThat(
            IntStream.range(0, 20_000)
                .filter(n -> grown.mayHold(KeyPattern.SPO, KeyPattern.SPO.key(n, 1, 2)))
                .count())
        .isLessThan(1200);
    shard.remove(iri("g"), triples("p", 100, 20_000));
    shard.flush();
    assertThat(shard.snapshot().groups().get(0).filterBytes()).isLessThan(grown.filterBytes() / 20);
  }

  @Test
  void anOlderSnapshotKeepsTheKeysOfADroppedGraph() {
    shard.add(iri("g"), triples("p", 0, 1));
    GroupView before = shard.snapshot().groups().get(0);
    shard.drop(iri("g"));
    assertThat(before.mayHold(KeyPattern.P, KeyPattern.P.key(0, Term.of(iri("p")).hash(), 0)))
        .isTrue();
    assertThat(shard.snapshot().groups()).isEmpty();
  }

  @Test
  void aGraphThatFillsItsGroupIsNotPlacedAgainAsItGrows() {
    shard.add(iri("dump"), triples("a", 0, 1100));
    shard.add(iri("dump"), triples("b", 0, 3000));
    long written = state.bytesWritten;
    shard.finishBackgroundWork();
    assertThat(state.bytesWritten).isEqualTo(written);
  }

  private long costOfOneQuad(String graph) {
    long before = state.bytesWritten + state.bytesRead;
    shard.add(iri(graph), triples("q", 0, 1));
    return state.bytesWritten + state.bytesRead - before;
  }

  private int groupOf(String graph) {
    return shard.snapshot().groups().stream()
        .filter(group -> group.slotOf(Term.of(iri(graph))) >= 0)
        .findFirst()
        .orElseThrow()
        .id();
  }

  private static List<Triple> triples(String predicate, int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(n -> Triple.create(iri("s" + n), iri(predicate), iri("o")))
        .toList();
  }
}
