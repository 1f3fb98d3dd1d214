package io.quadsieve.system.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A browser's own client of Server-Sent Events, without any code of the console's. */
class EventSourceTest {
  private static final String GRAPH = "http://example.org/g";

  @Test
  void bothRoutesResumeByThemselvesAfterTheNodeRestarts() {
    try (Browser browser = new Browser();
        TestNode node = TestNode.start("--feed", "--port=" + Scratch.freePort())) {
      browser.open(node.url());
      browser.evaluate(
          """
          (() => {
            window.seen = {reset: [], change: [], patch: []};
            const query = encodeURIComponent("SELECT ?o { GRAPH ?g { ?s ?p ?o } }");
            for (const route of ["/subscribe?query=" + query, "/feed?from=start"]) {
              const events = new EventSource(route);
              for (const name in seen) {
                events.addEventListener(name, (event) => seen[name].push(
                  (event.data.match(/\\w+(?= version)/g) ?? []).sort().join("+")));
              }
            }
          })()""");
      awaitSeen(browser, "reset", "");
      node.put(GRAPH, "<urn:a> <urn:p> 'first version' .");
      awaitSeen(browser, "change", "first");
      awaitSeen(browser, "patch", "first");

      node.reopen();
      awaitSeen(browser, "reset", "", "first");
      node.put(GRAPH, "<urn:a> <urn:p> 'second version' .");
      awaitSeen(browser, "change", "first", "first+second");
      awaitSeen(browser, "patch", "first", "first+second");
    }
  }

  private static void awaitSeen(Browser browser, String event, String... versions) {
    Browser.eventually(
        () -> assertThat(browser.evaluate("seen." + event)).isEqualTo(List.of(versions)));
  }
}
