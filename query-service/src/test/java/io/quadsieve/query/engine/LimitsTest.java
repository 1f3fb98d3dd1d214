package io.quadsieve.query.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.expr.NodeValue;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Time, memory, nesting, and what a query may reach. The only endpoint is the test's own. */
class LimitsTest {
  private static final String ENDLESS = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }";

  private final List<String> requests = new CopyOnWriteArrayList<>();
  private TestStore store;
  private HttpServer endpoint;
  private String address;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    StringBuilder data = new StringBuilder(RandomData.PREFIXES);
    for (int i = 0; i < 400; i++) {
      data.append(":g%d { :s%d :p %d }\n".formatted(i % 8, i, i));
    }
    store = new TestStore(directory, 1, 50).load(TestStore.trig(data.toString()));
    endpoint = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    address = "http://127.0.0.1:" + endpoint.getAddress().getPort();
    endpoint.createContext(
        "/",
        exchange -> {
          String path = exchange.getRequestURI().getPath();
          requests.add(path);
          byte[] answer =
              """
              {"head": {"vars": ["s"]}, "results": {"bindings": [
                {"s": {"type": "uri", "value": "http://example.org/s7"}}]}}"""
                  .getBytes(StandardCharsets.UTF_8);
          exchange.getResponseHeaders().add("Location", address + "/closed");
          exchange.sendResponseHeaders(path.endsWith("moved") ? 307 : 200, answer.length);
          exchange.getResponseBody().write(answer);
          exchange.close();
        });
    endpoint.start();
  }

  @AfterEach
  void stop() throws Exception {
    endpoint.stop(0);
    store.close();
  }

  private static List<Binding> select(QueryEngine engine, String text) {
    return TestStore.select(
        engine, QueryEngine.parse(RandomData.PREFIXES + text, "http://example.org/"));
  }

  static void assertFails(ThrowingCallable work, Fault fault, String words) {
    assertThatThrownBy(work)
        .hasMessageContaining(words)
        .isInstanceOfSatisfying(
            QuadsieveException.class, e -> assertThat(e.fault()).isEqualTo(fault));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT (COUNT(?c + ?f + ?i + ?l + ?o) AS ?count) " + ENDLESS,
        "SELECT (SUM(?c + ?f + ?i + ?l + ?o + ?r + ?u) AS ?sum) { GRAPH ?x { ?p ?q ?r . ?s ?t ?u . ?v ?w ?y "
            + ENDLESS
            + " } }",
        "SELECT * { FILTER NOT EXISTS { " + ENDLESS + " FILTER(?c + ?f + ?i + ?l + ?o < 0) } }",
        "SELECT * { FILTER REGEX('aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!', '(.*a){30}$') }",
        "SELECT * { BIND(REPLACE('aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!', '(.*a){30}$', '') AS ?x) }"
      })
  void aQueryThatWouldNeverEndTimesOut(String text) {
    QueryEngine engine = store.engine(TestStore.SETTINGS.withTimeout(Duration.ofMillis(100)));

    assertFails(() -> select(engine, text), Fault.TIMEOUT, "100 ms");
    assertThat(engine.runningQueries()).isZero();
  }

  @Test
  void aCancelledQueryStops() {
    try (Execution execution =
        store.engine(TestStore.SETTINGS).start(QueryFactory.create("SELECT * " + ENDLESS))) {
      assertFails(
          () -> execution.bindings(row -> execution.cancel()), Fault.CANCELLED, "cancelled");
    }
  }

  @Test
  void limitAndAskStopEarly() {
    QueryEngine engine = store.engine(TestStore.SETTINGS);

    assertThat(select(engine, "SELECT * " + ENDLESS + " LIMIT 3")).hasSize(3);
    assertThat(TestStore.ask(engine, QueryFactory.create("ASK " + ENDLESS))).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
          SELECT * %s ORDER BY ?c => ORDER BY
          SELECT (COUNT(*) AS ?count) { SELECT DISTINCT * %s } => DISTINCT
          SELECT ?a %s GROUP BY ?a ?d ?g ?j ?m => grouping
          SELECT (GROUP_CONCAT(?a) AS ?all) %s => one value
          SELECT (COUNT(DISTINCT *) AS ?count) %s => grouping
          SELECT * { ?x :p 1 { SELECT * %s OFFSET 1 } } => join
          """)
  void aQueryThatHoldsTooMuchFailsAlone(String text, String purpose) {
    QueryEngine engine =
        store.engine(TestStore.SETTINGS.withMemory(2 << 20, 4 << 20).withSpill(2 << 20));

    assertFails(() -> select(engine, text.formatted(ENDLESS)), Fault.LIMIT, purpose);
    assertThat(engine.memoryInUse()).isZero();
    assertThat(select(engine, "SELECT * { ?s :p ?o . ?t :p ?u } ORDER BY ?o ?u LIMIT 5"))
        .hasSize(5);
  }

  @Test
  void queriesShareOnePoolOfMemory() {
    // The sort just fits, and other cores would take a part for caches that varies with timing.
    QueryEngine engine =
        store.engine(
            TestStore.SETTINGS
                .withParallelism(1, Duration.ZERO)
                .withMemory(8 << 20, 3 << 20)
                .withSpill(0));
    String sort = "SELECT * { ?s :p ?o . ?t :p ?u FILTER(?u < 20) } ORDER BY ?o";

    try (Execution first = engine.start(QueryEngine.parse(RandomData.PREFIXES + sort, address))) {
      first.select(
          row -> {
            assertFails(() -> select(engine, sort), Fault.LIMIT, "ORDER BY");
            return false;
          });
    }
    assertThat(select(engine, sort)).hasSize(8000);
  }

  @Test
  void aValueCannotGrowWithoutBound() {
    String doubling =
        IntStream.range(0, 60)
            .mapToObj(i -> "BIND(CONCAT(?v%1$d, ?v%1$d) AS ?v%2$d)".formatted(i, i + 1))
            .collect(Collectors.joining(" ", "SELECT ?v60 { BIND('x' AS ?v0) ", " }"));

    assertFails(
        () -> select(store.engine(TestStore.SETTINGS.withMemory(1 << 20, 1 << 20)), doubling),
        Fault.LIMIT,
        "one value");
  }

  @Test
  void deepNestingIsAnError() {
    QueryEngine engine = store.engine(TestStore.SETTINGS);

    assertFails(
        () -> select(engine, "SELECT * " + "{".repeat(100_000) + "}".repeat(100_000)),
        Fault.LIMIT,
        "nested");
    assertFails(
        () -> select(engine, "SELECT * { FILTER(1" + " + 1".repeat(100_000) + ") }"),
        Fault.LIMIT,
        "nested");
  }

  @Test
  void aShardWithoutAnOwnerIsAnErrorThatNamesIt() {
    TestShards shards = new TestShards(store.shards());
    shards.served = shard -> false;
    try (QueryEngine engine =
        new QueryEngine(shards, TestStore.SETTINGS.withShardWait(Duration.ofMillis(50)))) {
      assertFails(() -> select(engine, "SELECT * { ?s ?p ?o }"), Fault.UNAVAILABLE, "Shard 0");
    }
  }

  @Test
  void codeNamedByAQueryIsNeverRun() {
    QueryEngine engine = store.engine(TestStore.SETTINGS);
    String loadable = "java:org.apache.jena.sparql.function.library.sqrt";

    for (String iri : List.of(loadable, "http://jena.apache.org/ARQ/jsFunction#f")) {
      assertFails(() -> select(engine, "SELECT (<" + iri + ">(4) AS ?x) {}"), Fault.FORBIDDEN, iri);
    }
    for (String call :
        List.of(
            "<http://jena.apache.org/ARQ/function#print>(4)",
            "<http://www.w3.org/2005/xpath-functions#apply>(<" + loadable + ">, 4)")) {
      assertThat(select(engine, "SELECT (" + call + " AS ?x) {}"))
          .containsExactly(BindingFactory.empty());
    }
  }

  @Test
  void nothingIsFetchedByDefault() {
    QueryEngine engine = store.engine(TestStore.SETTINGS);

    for (String service :
        List.of("<" + address + "/sparql>", "SILENT <" + address + "/sparql>", "?where")) {
      assertFails(
          () -> select(engine, "SELECT * { SERVICE " + service + " { ?s ?p ?o } }"),
          Fault.FORBIDDEN,
          "SERVICE");
    }
    assertThat(select(engine, "SELECT * FROM <" + address + "/data> { ?s ?p ?o }")).isEmpty();
    assertThat(requests).isEmpty();
  }

  @Test
  void serviceReachesOnlyWhatIsAllowed() {
    QueryEngine engine =
        store.engine(TestStore.SETTINGS.withAllowedServices(List.of(address + "/open/")));
    String query =
        "SELECT ?n { GRAPH ?g { ?s :p ?n } SERVICE %s <" + address + "%s> { ?s :q [] } }";

    assertThat(select(engine, query.formatted("", "/open/sparql")))
        .containsExactly(BindingFactory.binding(Var.alloc("n"), NodeValue.makeInteger(7).asNode()));
    assertFails(
        () -> select(engine, query.formatted("", "/closed")), Fault.FORBIDDEN, "allow-list");
    assertFails(
        () -> select(engine, query.formatted("", "/open/%2e%2e/closed")),
        Fault.FORBIDDEN,
        "allow-list");
    assertFails(() -> select(engine, query.formatted("", "/open/moved")), Fault.UNAVAILABLE, "307");
    assertThat(select(engine, query.formatted("SILENT", "/open/moved"))).hasSize(400);
    assertThat(requests).containsExactly("/open/sparql", "/open/moved", "/open/moved");
  }
}
