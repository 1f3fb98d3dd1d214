package io.quadsieve.system.soak;

import static io.quadsieve.system.fixture.Endpoint.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.soak.Clients.Answer;
import io.quadsieve.system.soak.RequestMix.Call;
import io.quadsieve.system.soak.RequestMix.Kind;
import io.quadsieve.system.soak.RequestMix.Manner;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * All kinds of request at once against one node of 256 MB, with clients that stall and vanish. The
 * first round sends each kind once. Random kinds and sizes follow until {@code
 * -Dquadsieve.soak.seconds} have passed. {@code -Dquadsieve.soak.seed} fixes the requests, though
 * not how they interleave, and {@code -Dquadsieve.soak.kinds} is a pattern that selects kinds.
 */
@Tag("slow")
class SoakIT {
  private static final long SEED = Long.getLong("quadsieve.soak.seed", 1);
  private static final List<Kind> KINDS =
      RequestMix.KINDS.stream()
          .filter(kind -> kind.name().matches(System.getProperty("quadsieve.soak.kinds", ".*")))
          .toList();
  private static final int CALLERS = 3;
  private static final int RETRIES = 5;
  private static final int RETRY_MILLIS = 500;
  private static final int PROBE_MILLIS = 250;
  private static final Pattern HELD =
      Pattern.compile(
          "(?m)^(quadsieve_(?:memory_used_bytes\\S+|running_queries|slow_clients|subscriptions"
              + "|feed_readers|lag)) (\\S+)$");

  private final NodeProcess node =
      new NodeProcess(
              Scratch.directory(),
              "--read-token=reader",
              "--write-token=" + Clients.TOKEN,
              "--query-timeout=30s",
              "--heartbeat=1s",
              "--kafka-flush=false",
              "--feed",
              "--text-index=http://example.org/text",
              "--text-stemming")
          .heap("256m");
  private final Clients clients = new Clients(node);
  private final ExecutorService callers = Executors.newFixedThreadPool(CALLERS);
  private final Random random = new Random(SEED);
  private final AtomicInteger sent = new AtomicInteger();
  private final Map<String, Integer> outcomes = new ConcurrentSkipListMap<>();
  private final Map<Thread, Step> underWay = new ConcurrentHashMap<>();

  private record Step(Kind kind, int size, Manner manner) {
    @Override
    public String toString() {
      return kind.name() + " of size " + size + ", " + manner;
    }
  }

  @AfterEach
  void stop() {
    callers.shutdownNow();
    clients.closeStalled();
    node.close();
    System.out.println("Seed " + SEED + ", " + sent + " calls: " + outcomes);
  }

  @Test
  void theNodeKeepsAnsweringAndItsAccountReturnsToRest() throws Exception {
    node.start();
    String numbers = RequestMix.each(1000, "\n", n -> "<u:s%d> <u:n> %1$d .".formatted(n));
    assertThat(ask(RequestMix.put("numbers", "text/turtle", numbers)).status()).isEqualTo(201);
    probe();
    Map<String, String> resting = held();
    assertThat(resting.keySet()).anyMatch(name -> name.contains("memory_used"));

    try {
      soak();
      clients.closeStalled();
      await()
          .atMost(PATIENCE)
          .pollInterval(Duration.ofMillis(250))
          .failFast(() -> !node.isAlive())
          .untilAsserted(() -> assertThat(held()).isEqualTo(resting));
      // Refusing everything would pass so far, and idle readers of the feed must not starve this.
      clients.send(RequestMix.get("/feed").by(32).that(Manner.STALLS_READING));
      await().atMost(PATIENCE).until(() -> held().get("quadsieve_feed_readers").equals("32.0"));
      Answer written = ask(RequestMix.document(325_000));
      assertThat(written.status()).as(written.text()).isIn(201, 204);
    } catch (Exception | AssertionError e) {
      String log = node.log().replaceAll("(?m)^.*A request from .*\\n", "");
      throw new AssertionError(
          "During %s; the node %s, and its log ends:%n%s"
              .formatted(
                  underWay.values(),
                  node.isAlive() ? "runs" : "has ended",
                  log.substring(Math.max(0, log.length() - 5000))),
          e);
    }
    assertThat(node.log()).doesNotContain("OutOfMemoryError");
  }

  private void soak() throws Exception {
    long end = System.nanoTime() + RequestMix.LENGTH.toNanos();
    Callable<Void> caller =
        () -> {
          while (sent.get() < KINDS.size() || System.nanoTime() - end < 0) {
            send(next());
          }
          return null;
        };
    List<Future<Void>> running = new ArrayList<>();
    for (int each = 0; each < CALLERS; each++) {
      running.add(callers.submit(caller));
    }
    while (!running.isEmpty()) {
      probe();
      Thread.sleep(PROBE_MILLIS);
      for (Future<Void> ended : running.stream().filter(Future::isDone).toList()) {
        ended.get();
        running.remove(ended);
      }
    }
  }

  private synchronized Step next() {
    int number = sent.getAndIncrement();
    if (number < KINDS.size()) {
      return new Step(KINDS.get(number), KINDS.get(number).firstSize(), Manner.COMPLETES);
    }
    Kind kind = KINDS.get(random.nextInt(KINDS.size()));
    Manner[] manners = Manner.values();
    Manner manner =
        random.nextBoolean() ? Manner.COMPLETES : manners[random.nextInt(manners.length)];
    return new Step(kind, kind.randomSize(random), manner);
  }

  /** A request may succeed or be refused, but never with an internal error. */
  private void send(Step step) throws IOException, InterruptedException {
    underWay.put(Thread.currentThread(), step);
    Call call = step.kind().call().apply(step.size());
    if (call.manner() == Manner.COMPLETES) {
      call = call.that(step.manner());
    }
    List<Answer> answers = clients.send(call);
    // A refusal for being busy would spare the node this kind of request altogether.
    for (int again = 0; again < RETRIES && isBusy(answers); again++) {
      Thread.sleep(RETRY_MILLIS);
      answers = clients.send(call);
    }
    for (Answer answer : answers) {
      outcomes.merge(step.kind().name() + " " + answer.status(), 1, Integer::sum);
      assertThat(answer.status()).as("%s: %s", step, answer.text()).isNotEqualTo(500);
      assertThat(answer.status() == 401).as("%s: %s", step, answer.text()).isEqualTo(!call.token());
    }
  }

  private static boolean isBusy(List<Answer> answers) {
    return answers.size() == 1 && answers.get(0).status() == 503;
  }

  /** The one refusal that a small query may get, and then retries, is that all places are taken. */
  private void probe() throws IOException {
    assertThat(ask(RequestMix.get("/health/live")).status()).isEqualTo(200);
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    Answer answer;
    do {
      answer = ask(RequestMix.smallQuery());
      outcomes.merge("small query " + answer.status(), 1, Integer::sum);
    } while (answer.text().contains("--max-concurrent-queries")
        && System.nanoTime() - deadline < 0);
    assertThat(answer.text()).startsWith("HTTP/1.1 200").contains("\"77\"");
  }

  /** What the node holds for requests, by its metrics. */
  private Map<String, String> held() throws IOException {
    return HELD.matcher(ask(RequestMix.get("/metrics")).text())
        .results()
        .collect(
            Collectors.toMap(
                metric -> metric.group(1), metric -> metric.group(2), (a, b) -> a, TreeMap::new));
  }

  private Answer ask(Call call) throws IOException {
    return clients.send(call).get(0);
  }
}
