package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.core.store.view.SubjectOverlaps;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a node has learnt about its subjects changes the speed of a query, and nothing else. */
class SharedSubjectsTest {
  private static final int GRAPHS = 12;
  private static final int THINGS = 100;
  private static final String COUNT = "SELECT (COUNT(*) AS ?count) { %s }";

  private StoredData store;
  private final SubjectOverlaps overlaps = new SubjectOverlaps();

  @BeforeEach
  void load(@TempDir Path directory) {
    StringBuilder data = new StringBuilder();
    for (int graph = 0; graph < GRAPHS; graph++) {
      data.append(":g%1$d { :shared a :Kind ; :n %1$d . ".formatted(graph));
      for (int i = 0; i < THINGS; i++) {
        data.append(
            ":s%1$d-%2$d a :Kind ; :n %2$d ; :next :s%3$d-%2$d . "
                .formatted(graph, i, (graph + i % 2) % GRAPHS));
      }
      data.append("}");
    }
    store = new StoredData(directory, 3 * THINGS + 10, data);
  }

  @AfterEach
  void close() {
    store.close();
  }

  private List<SharedSubjects> learn(long credit) {
    return overlaps.of(List.copyOf(store.runner().snapshot().groups()), credit, () -> {});
  }

  private long count(String pattern) {
    return count(store.runner(), pattern);
  }

  private long count(StoredData.Runner runner, String pattern) {
    return Long.parseLong(
        runner
            .with(overlaps)
            .select(COUNT.formatted(pattern))
            .get(0)
            .get(0)
            .getLiteralLexicalForm());
  }

  private static Node iri(String name) {
    return NodeFactory.createURI("http://example.org/" + name);
  }

  @Test
  void nothingIsLearntUntilQueriesHavePaidForIt() {
    assertThat(learn(1)).isNull();
    count("?s ?p ?o");
    count("?s ?p ?o");

    assertThat(learn(0))
        .hasSize(GRAPHS)
        .allSatisfy(marks -> assertThat(marks.count()).isEqualTo(1));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "?s ?p ?o",
        "?s a :Kind ; :n ?n",
        "?s :next ?t . ?t :n ?n OPTIONAL { ?t :absent ?x }",
        "?s :n ?n FILTER NOT EXISTS { ?s :next ?s }"
      })
  void pagesAreTheSameBeforeAndAfter(String pattern) {
    String page = "SELECT * { " + pattern + " } OFFSET 50 LIMIT 5000";
    StoredData.Runner ignorant = store.runner().with((SubjectOverlaps) null);
    assertThat(learn(Integer.MAX_VALUE)).isNotNull();
    StoredData.Runner learned = store.runner().with(overlaps);

    assertThat(learned.select(page)).isNotEmpty().isEqualTo(ignorant.select(page));
    assertThat(learned.counters(page).work()).isEqualTo(ignorant.counters(page).work());
  }

  @Test
  void aWriteThatSharesASubjectIsSeenAtOnce() {
    String join = "?s :next :s3-2 . ?s :n ?n";
    Triple other = Triple.create(iri("s3-2"), iri("n"), iri("other"));
    Triple copy = Triple.create(iri("s3-2"), iri("next"), iri("s3-2"));
    StoredData.Runner before = store.runner();
    learn(Integer.MAX_VALUE);
    long triples = count("?s ?p ?o");

    store.shard().add(iri("g7"), List.of(other, copy));
    for (int round = 0; round < 3; round++) {
      assertThat(count("?s ?p ?o")).isEqualTo(triples + 1);
      assertThat(count("?s a :Kind ; :n :other")).isEqualTo(1);
      assertThat(count("?s a :Kind ; :n ?n")).isEqualTo(GRAPHS * THINGS + GRAPHS + 1);
      assertThat(count(join)).isEqualTo(2);
      assertThat(count(before, "?s ?p ?o")).isEqualTo(triples);
      assertThat(learn(0)).isNotNull();
      if (round == 1) {
        store.shard().flush();
      }
    }
  }

  @Test
  void aFilterOnTheSubjectComesBeforeItsCopiesAreGathered(@TempDir Path directory) {
    StringBuilder triples = new StringBuilder("{ _:kept :n 0 . :a :n 0 . ");
    for (int i = 0; i < 2000; i++) {
      triples.append(":s%d :n %d . ".formatted(i / 100, i));
    }
    try (StoredData copies =
        new StoredData(directory, 1, ":g" + triples + "} :h" + triples + "}")) {
      String filtered = "?s ?p ?o FILTER(isBlank(?s) || ?s = :a)";
      String whole = "?s ?p ?o FILTER(!isBlank(?s))";
      for (int round = 0; round < 3; round++) {
        assertThat(count(copies.runner(), filtered)).isEqualTo(2);
        assertThat(count(copies.runner(), whole)).isEqualTo(2001);
      }
      StoredData.Runner learned = copies.runner().with(overlaps);
      assertThat(learned.counters(COUNT.formatted(filtered)).work())
          .isLessThan(learned.counters(COUNT.formatted(whole)).work() / 2);
    }
  }

  @Test
  void onlyAGroupsOwnSubjectsAreExclusive() {
    store.shard().flush();

    assertThat(learn(Integer.MAX_VALUE))
        .hasSize(GRAPHS)
        .allSatisfy(
            marks ->
                assertThat(LongStream.range(0, 10 * THINGS).filter(marks::isExclusive))
                    .hasSize(THINGS));
  }

  /** Once the run that held it is gone, nothing marks the subject when another group gets it. */
  @Test
  void aSubjectThatWasOnlyInARunIsFoundInItsNewGroup() {
    List<Triple> visit = List.of(Triple.create(iri("guest"), iri("name"), iri("ada")));
    store.shard().add(iri("g0"), List.of(Triple.create(iri("s0-0"), iri("met"), iri("guest"))));
    store.shard().flush();
    store.shard().add(iri("g0"), List.of(Triple.create(iri("guest"), iri("n"), iri("ada"))));
    assertThat(learn(Integer.MAX_VALUE)).isNotNull();
    store.shard().remove(iri("g0"), List.of(Triple.create(iri("guest"), iri("n"), iri("ada"))));
    store.shard().add(iri("g5"), visit);
    assertThat(learn(Integer.MAX_VALUE)).isNotNull();

    assertThat(count("?s :met ?t . ?t :name ?name")).isEqualTo(1);
    GroupView former = store.runner().snapshot().groups().get(0);
    long guest = former.dictionary().id(Term.of(iri("guest")));
    assertThat(guest).isNotEqualTo(Dictionary.ABSENT);
    assertThat(learn(0).get(0).isExclusive(guest)).isFalse();
  }

  @Test
  void aTripleThatComesBackIsStillShared() {
    Triple copy = Triple.create(iri("s3-2"), iri("next"), iri("s3-2"));
    store.shard().add(iri("g7"), List.of(copy));
    store.shard().flush();
    long triples = count("?s ?p ?o");
    store.shard().remove(iri("g7"), List.of(copy));
    SubjectOverlaps later = new SubjectOverlaps();
    assertThat(
            later.of(List.copyOf(store.runner().snapshot().groups()), Integer.MAX_VALUE, () -> {}))
        .isNotNull();

    store.shard().add(iri("g7"), List.of(copy));

    assertThat(store.runner().with(later).select("SELECT * { ?s ?p ?o }")).hasSize((int) triples);
  }
}
