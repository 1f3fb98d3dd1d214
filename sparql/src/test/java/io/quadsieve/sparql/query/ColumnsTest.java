package io.quadsieve.sparql.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.shard.ShardSettings;
import io.quadsieve.core.shard.StandaloneShard;
import io.quadsieve.core.store.view.GroupView;
import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.sparql.dataset.FilterLevel;
import io.quadsieve.sparql.runtime.WorkerPool;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Scans of columns give the answers of the general operators, on groups that share subjects and
 * triples and have changes in every kind of layer. A LIMIT keeps a query to the general operators,
 * and without filters they use no marks.
 */
class ColumnsTest {
  private static final int GRAPHS = 24;
  private static final List<String> SHAPES =
      List.of(
          "?s %p ?a",
          "?s ?a ?b",
          "?s %p %o",
          "?s %p ?a . ?s %p ?b",
          "?s %p ?a . ?s %p %o . ?s %p ?b",
          "?s %p ?a OPTIONAL { ?s %p ?b }",
          "?s %p ?a OPTIONAL { ?s %p ?b . ?s %p ?c } OPTIONAL { ?s %p %o }",
          "?s %p ?a MINUS { ?s %p ?b }",
          "?s %p ?a MINUS { ?s %p ?a }",
          "?s %p ?a FILTER EXISTS { ?s %p ?b OPTIONAL { ?s %p ?c } }",
          "?s %p ?a FILTER EXISTS { ?s %p ?b MINUS { ?s %p ?c } }",
          "?s %p ?a FILTER NOT EXISTS { { ?s %p ?b } UNION { ?s %p %o } }",
          "{ ?s %p ?b } UNION { ?s %p ?b } ?s %p ?a",
          "{ ?s %p ?a } UNION { ?s %p ?b } OPTIONAL { ?s %p ?c }",
          "?s %p ?a . ?s %p ?b FILTER (?s != ?a)",
          "?s %p ?a . ?a %p ?b",
          "VALUES ?b { %p %p :p1 :p1 'text' :absent } ?s ?b ?a",
          "VALUES (?b ?a) { (%p UNDEF) (%p %o) (UNDEF UNDEF) } ?s ?b ?a");
  private static final List<String> FORMS =
      List.of(
          "SELECT (COUNT(*) AS ?n) { %s }",
          "SELECT ?s (COUNT(*) AS ?n) { %s } GROUP BY ?s",
          "SELECT ?a (COUNT(*) AS ?n) { %s } GROUP BY ?a",
          "SELECT ?b (COUNT(*) AS ?n) { %s } GROUP BY ?b",
          "SELECT ?s ?a (COUNT(*) AS ?n) { %s } GROUP BY ?s ?a",
          "SELECT (COUNT(DISTINCT ?a) AS ?n) { %s }",
          "SELECT (MIN(?a) AS ?l) (MAX(?a) AS ?h) { %s }",
          "SELECT (SUM(STRLEN(STR(?a))) AS ?n) (AVG(STRLEN(STR(?s))) AS ?m) (COUNT(*) AS ?k) { %s }");

  @TempDir Path directory;
  private final Random random = new Random(1);

  @Test
  void columnsGiveTheAnswersOfTheGeneralOperators() {
    ShardSettings settings =
        ShardSettings.DEFAULTS.withGroupCap(1500).withWriteBufferBytes(100_000);
    try (StoredData store = new StoredData(directory, settings, "");
        WorkerPool team = new WorkerPool(3, Duration.ZERO)) {
      for (int graph = 0; graph < GRAPHS; graph++) {
        store.shard().add(iri("g" + graph), triples(graph, 250));
      }
      store.shard().flush();
      for (int round = 0; round < 3; round++) {
        StoredData.Runner runner = round == 1 ? store.runner().with(team) : store.runner();
        runner.overlaps().of(runner.snapshot().groups(), Integer.MAX_VALUE, () -> {});
        for (String shape : SHAPES) {
          for (String form : FORMS) {
            assertSameAsGeneral(runner, form, fill(shape));
          }
        }
        change(store.shard());
      }
    }
  }

  /** Most links stay in their group. Others lead to another group's subject, or to nothing. */
  @Test
  void chainsAreMergedWithinAGroup() {
    try (StoredData store = new StoredData(directory, 1, "")) {
      for (int round = 0; round < 3; round++) {
        for (int graph = 0; graph < 3; graph++) {
          store.shard().add(iri("g" + graph), links(graph, round == 0 ? 3000 : 100));
          store.shard().remove(iri("g" + graph), links(graph, 1000));
        }
        if (round == 0) {
          store.shard().flush();
        }
        StoredData.Runner runner = store.runner();
        runner.overlaps().of(runner.snapshot().groups(), Integer.MAX_VALUE, () -> {});
        for (String shape :
            List.of(
                "?s :p0 ?a OPTIONAL { ?a :p1 ?b }",
                "?s :p0 ?a OPTIONAL { ?a :p1 ?b . ?b :p2 ?c }",
                "?s :p0 ?a MINUS { ?a :p1 ?b . ?b :p2 :n0-1 }",
                "?s :p0 ?a FILTER EXISTS { ?a :p1 :n0-1 }",
                "?s :p0 ?a . ?a :p1 ?b . ?b :p2 ?c")) {
          for (String form : FORMS.subList(0, 4)) {
            assertSameAsGeneral(runner, form, shape);
          }
        }
      }
    }
  }

  private List<Triple> links(int graph, int count) {
    IntFunction<Node> node =
        range -> iri("n" + (random.nextInt(20) == 0 ? 0 : graph) + "-" + random.nextInt(range));
    return Stream.generate(
            () ->
                Triple.create(
                    node.apply(300),
                    iri("p" + random.nextInt(3)),
                    node.apply(random.nextBoolean() ? 400 : 3)))
        .limit(count)
        .toList();
  }

  /** After the rewrite, the same id of the same group stands for another number. */
  @Test
  void parsedValuesDoNotOutliveTheirStore() {
    String sum = "SELECT (SUM(?o) AS ?n) { ?s :p ?o }";
    try (StoredData store = new StoredData(directory, 100, ":g { :s :p 1, 2 }")) {
      assertThat(number(store.runner(), sum)).isEqualTo(3);
      Node seven = NodeFactory.createLiteralDT("7", XSDDatatype.XSDinteger);
      store.shard().replace(iri("g"), List.of(Triple.create(iri("s"), iri("p"), seven)));
      store.shard().flush();
      assertThat(number(store.runner(), sum)).isEqualTo(7);
    }
  }

  /** Ids are in the order of the texts, within one store, and cover all of a group's graphs. */
  @Test
  void idsStandInForTermsOnlyWhereTheyMay() {
    String trig = ":g { :s :n 9, 10; :t 'b', 'c'; :p :o } :h { :s :q :o, :other; :t 'd' }";
    try (StoredData store = new StoredData(directory, 1, trig)) {
      Node text = NodeFactory.createLiteralString("a");
      store.shard().add(iri("g"), List.of(Triple.create(iri("s"), iri("t"), text)));
      StoredData.Runner runner = store.runner();
      assertThat(runner.snapshot().groups()).hasSize(2);
      assertThat(number(runner, "SELECT (MAX(?o) AS ?n) { ?s :n ?o }")).isEqualTo(10);
      assertThat(runner.select("SELECT (MIN(?o) AS ?n) { ?s :t ?o }"))
          .containsExactly(List.of(text));
      assertThat(runner.select("SELECT ?b { ?s :p ?a; :q ?b FILTER (?a != ?b) }"))
          .containsExactly(List.of(iri("other")));
      assertThat(number(runner, "SELECT (COUNT(DISTINCT ?o) AS ?n) FROM :g FROM :x { ?s :t ?o }"))
          .isEqualTo(3);
    }
  }

  @Test
  void manySharedSubjectsAreReadInPieces() {
    int subjects = 8500;
    try (StoredData store = new StoredData(directory, 1, "");
        WorkerPool team = new WorkerPool(2, Duration.ZERO)) {
      for (String name : List.of("p", "q")) {
        store.shard().add(iri(name), ofSubjects(subjects, name));
      }
      StoredData.Runner runner = store.runner().with(team);
      assertThat(runner.overlaps().of(runner.snapshot().groups(), Integer.MAX_VALUE, () -> {}))
          .extracting(SharedSubjects::count)
          .containsExactly(subjects, subjects);
      assertThat(number(runner, "SELECT (COUNT(*) AS ?n) { ?s :p ?a; :q ?b }")).isEqualTo(subjects);
    }
  }

  /** One group that is larger than a window, and than the part that one core reads at a time. */
  @Test
  void aLargeGroupIsReadInPieces() {
    int subjects = 20_000;
    try (StoredData store = new StoredData(directory, ShardSettings.DEFAULTS, "")) {
      List<Triple> triples = new ArrayList<>();
      for (int number = 0; number < 3 * subjects; number++) {
        triples.add(
            Triple.create(iri("s" + number / 3), iri("p" + number % 2), iri("o" + number % 3)));
      }
      store.shard().add(iri("g"), triples);
      store.shard().flush();
      store.shard().remove(iri("g"), triples.subList(0, 3));
      StoredData.Runner runner = store.runner();
      String join = "SELECT (COUNT(*) AS ?n) { ?s :p0 ?a ; :p1 ?b }";
      assertThat(number(runner, join)).isEqualTo(2 * (subjects - 1));
      assertThat(number(runner, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"))
          .isEqualTo(3 * (subjects - 1));
      assertThat(number(runner, "SELECT (SUM(STRLEN(STR(?o))) / 21 AS ?n) { ?s ?p ?o }"))
          .isEqualTo(3 * (subjects - 1));
      assertThat(runner.counters(join).work())
          .as("no row is made for a subject")
          .isLessThan(subjects);
    }
  }

  /**
   * After a removal, a group's filters say "maybe" to older queries. The helper starts after that,
   * and so asks them about a predicate that the leader was told is gone.
   */
  @Test
  void workersCutAGroupAlikeThoughItsFiltersChange() {
    int subjects = 9000;
    try (StoredData store = new StoredData(directory, 1, ":first { :s :p :o }");
        WorkerPool team = new WorkerPool(2, Duration.ZERO)) {
      List<Triple> kept = ofSubjects(subjects, "p");
      List<Triple> gone = List.of(Triple.create(iri("s0"), iri("gone"), iri("o")));
      store.shard().add(iri("g"), kept);
      store.shard().add(iri("g"), gone);
      store.shard().flush();
      store.shard().remove(iri("g"), gone);
      StoredData.Runner runner = store.runner().with(team);
      assertThat(runner.snapshot().groups())
          .extracting(GroupView::quads)
          .containsExactly(1L, 9000L);
      runner.overlaps().of(runner.snapshot().groups(), Integer.MAX_VALUE, () -> {});

      AtomicInteger rows = new AtomicInteger();
      runner.run(
          "SELECT ?s { { ?s :gone ?a } UNION { ?s :p ?a } OPTIONAL { ?s :q ?b } }",
          run -> {
            run.select(
                row -> {
                  if (rows.getAndIncrement() == 0) {
                    store.shard().remove(iri("g"), kept.subList(0, 1));
                  }
                  return true;
                });
            return rows;
          });

      assertThat(rows).hasValue(1 + subjects);
    }
  }

  private void assertSameAsGeneral(StoredData.Runner runner, String form, String pattern) {
    String query = form.formatted(pattern);
    assertThat(StoredData.bag(runner.select(query)))
        .as(query)
        .isEqualTo(
            StoredData.bag(
                runner
                    .with(FilterLevel.NONE)
                    .select(form.formatted("{ SELECT * { " + pattern + " } LIMIT 1000000000 }"))));
  }

  private void change(StandaloneShard shard) {
    for (int step = 0; step < 40; step++) {
      int graph = random.nextInt(GRAPHS);
      if (step % 2 == 0) {
        shard.add(iri("g" + graph), triples(step % 8 == 0 ? random.nextInt(GRAPHS) : graph, 30));
      } else {
        shard.remove(iri("g" + graph), triples(graph, step == 1 ? 3000 : 200));
      }
    }
  }

  /** Most subjects belong to the graph, some to its neighbour too, and some to all. */
  private List<Triple> triples(int graph, int count) {
    List<Triple> triples = new ArrayList<>();
    for (int left = count; left > 0; left--) {
      int kind = random.nextInt(10);
      String owner = kind == 0 ? "all" : kind < 3 ? "pair" + graph / 2 : "s" + graph;
      Node object =
          switch (random.nextInt(4)) {
            case 0 -> iri("s" + random.nextInt(GRAPHS) + "-1");
            case 1 ->
                NodeFactory.createLiteralLang(
                    "t" + random.nextInt(2), random.nextBoolean() ? "en" : "de");
            default -> iri("o" + random.nextInt(3));
          };
      triples.add(Triple.create(iri(owner + "-" + random.nextInt(12)), predicate(), object));
    }
    return triples;
  }

  private static List<Triple> ofSubjects(int count, String predicate) {
    return IntStream.range(0, count)
        .mapToObj(number -> Triple.create(iri("s" + number), iri(predicate), iri("o")))
        .toList();
  }

  /** The first is far commoner than the last. */
  private Node predicate() {
    return iri("p" + Integer.numberOfTrailingZeros(random.nextInt() | 1 << 6));
  }

  private String fill(String shape) {
    return Pattern.compile("%[po]")
        .matcher(shape)
        .replaceAll(
            hole ->
                hole.group().equals("%o") ? ":o" + random.nextInt(4) : ":p" + random.nextInt(8));
  }

  private static int number(StoredData.Runner runner, String query) {
    return new BigDecimal(runner.select(query).get(0).get(0).getLiteralLexicalForm())
        .intValueExact();
  }

  private static Node iri(String name) {
    return NodeFactory.createURI("http://example.org/" + name);
  }
}
