package io.quadsieve.system.console;

import static io.quadsieve.system.console.Browser.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** The console in a real browser, on a real node that asks for a token. */
class ConsoleTest {
  private static final String TOKEN = "console-token";
  private static final String MARKUP = "<script>document.title='ran'</script><b>{{s}}</b> &amp;";
  private static final String PREFIX = "PREFIX : <http://zoo.example/>\n";

  private static Browser browser;
  private static TestNode node;

  @AfterAll
  static void stop() {
    if (browser != null) {
      browser.close();
    }
    if (node != null) {
      node.close();
    }
  }

  @BeforeEach
  void openOnAnEmptyDataset() {
    // Not before the class, where a skip for want of a browser would be in no report.
    if (browser == null) {
      browser = new Browser();
      node = TestNode.start("--write-token=" + TOKEN, "--group-cap=40");
    }
    write("/update", "application/sparql-update", "DROP ALL");
    browser.preferColours("light");
    browser.open(node.url() + "/");
    eventually(() -> assertThat(browser.text("#state")).isEqualTo("Ready"));
  }

  /** The policy blocks outside requests and inline code, and the browser would say so here. */
  @AfterEach
  void theBrowserHasNoComplaint() {
    if (browser == null) {
      return;
    }
    assertThat(browser.complaints())
        .allMatch(complaint -> complaint.matches(".* responded with a status of 40[01] .*"));
    assertThat(browser.evaluate("document.title")).isEqualTo("quadsieve");
  }

  @Test
  void anUploadIsQueriedAndSievedAndTheCountFollowsWrites() throws IOException {
    assertThat(browser.text("#welcome")).contains("empty", "quadsieve load --url " + node.url());
    browser.screenshot("empty");

    upload(gzip("Zoo.TRIG.gz", zoo()));
    giveToken(TOKEN);
    eventually(() -> assertThat(browser.text("#upload-state")).isEqualTo("Loaded 1 file."));
    eventually(() -> assertThat(browser.text("#quads")).isEqualTo("360"));
    assertThat(browser.find("#welcome").isDisplayed()).isFalse();

    String query = PREFIX + "SELECT ?animal { GRAPH ?g { ?animal a :Kind3 ; :trait3 7 } }";
    run(query);
    eventually(() -> assertThat(browser.find("#sieve").isDisplayed()).isTrue());
    assertThat(browser.texts("#results td")).containsExactly(":animal3-7");
    JsonNode groups = node.explain(query).get("groups");
    int read = groups.get("candidates").asInt();
    assertThat(browser.findAll("#treemap .read")).isNotEmpty();
    assertThat(browser.findAll("#treemap .read, #treemap .passed")).hasSize(read);
    assertThat(browser.findAll("#treemap .dismissed"))
        .hasSize(groups.get("total").asInt() - read)
        .isNotEmpty();
    assertThat(browser.text("#legend")).containsPattern("dismissed by .*(:Kind3|:trait3)");
    browser.screenshot("light");

    write("/data", "application/n-quads", "<urn:s> <urn:p> <urn:o> <urn:g> .");
    eventually(() -> assertThat(browser.text("#quads")).isEqualTo("361"));
  }

  @Test
  void markupInDataAndInRejectionsStaysText() {
    write("/data", "text/turtle", "<javascript:alert(1)> <urn:says> \"" + MARKUP + "\" .");
    try (var producer =
        new KafkaProducer<>(
            Map.<String, Object>of("bootstrap.servers", node.bootstrapServers()),
            new StringSerializer(),
            new StringSerializer())) {
      producer.send(new ProducerRecord<>(node.topics().rdf(), "<b>key</b>", MARKUP));
    }

    run("SELECT ?s ?o { ?s ?p ?o }");
    eventually(
        () ->
            assertThat(browser.texts("#results td"))
                .containsExactly("javascript:alert(1)", MARKUP));
    eventually(() -> assertThat(browser.text("#rejections")).contains("<script>", "<b>key</b>"));
    assertThat(browser.text("#rejected")).isEqualTo("1");
    assertThat(browser.findAll("main script, main b, #results a")).isEmpty();

    run("CONSTRUCT WHERE { ?s ?p ?o }");
    eventually(() -> assertThat(browser.text("#results")).contains(MARKUP, "<urn:says>"));
    assertThat(browser.findAll("main script, main b")).isEmpty();
  }

  @Test
  void anUpdateAsksForTheTokenUntilItIsRightOrRefused() {
    run("INSERT DATA { <urn:s> <urn:p> 1 }");
    eventually(() -> assertThat(browser.find("#token").isDisplayed()).isTrue());
    browser.press(Keys.ESCAPE);
    eventually(() -> assertThat(browser.text("#results")).contains("Nothing was written"));
    assertThat(node.ask("ASK { ?s ?p ?o }")).isFalse();

    browser.find("#run").click();
    giveToken("wrong");
    eventually(() -> assertThat(browser.text("#token-reason")).contains("refused"));
    giveToken(TOKEN);
    eventually(() -> assertThat(browser.text("#summary")).startsWith("Updated"));
    assertThat(node.ask("ASK { <urn:s> <urn:p> 1 }")).isTrue();
  }

  @Test
  void mistakesAreShownWithTheirPlace() throws IOException {
    run("SELECT * {\n  ?s ?p }");
    eventually(() -> assertThat(browser.text("#results")).containsIgnoringCase("line 2"));

    upload(Files.writeString(Scratch.directory().resolve("bad.ttl"), "\n\n<urn:s> <urn:p> ."));
    giveToken(TOKEN);
    eventually(() -> assertThat(browser.text("#upload-state")).contains("bad.ttl", "line 3"));
  }

  @Test
  void theKeyboardLeavesTheEditorAndReachesPagesAndGroups() {
    write("/data", "application/trig", zoo());
    run("SELECT (STR(?s) AS ?name) { GRAPH ?g { ?s ?p ?o } }");
    eventually(() -> assertThat(browser.find("#sieve").isDisplayed()).isTrue());

    tabTo("#next");
    browser.press(Keys.ENTER);
    assertThat(browser.text("#page")).isEqualTo("Rows 101 to 200");

    tabTo("#treemap button");
    String first = browser.text("#group-detail");
    browser.press(Keys.ARROW_RIGHT);
    assertThat(browser.text("#group-detail")).contains("group").isNotEqualTo(first);
    tabTo("#send");
  }

  @Test
  void coloursFollowTheSystemUntilTheUserChooses() throws IOException {
    String background = "getComputedStyle(document.body).backgroundColor";
    Object light = browser.evaluate(background);

    browser.preferColours("dark");
    eventually(() -> assertThat(browser.evaluate(background)).isNotEqualTo(light));
    browser.screenshot("dark");

    browser.find("#theme").click();
    browser.open(node.url() + "/");
    assertThat(browser.evaluate(background)).isEqualTo(light);
    browser.evaluate("localStorage.clear()");
  }

  @Test
  void thePageMayReachOnlyTheNode() {
    assertThat(node.get("/").headers().firstValue("Content-Security-Policy").orElseThrow())
        .contains("default-src 'none'", "connect-src 'self';", "script-src 'self';")
        .doesNotContain("unsafe", "*");
  }

  /** Twelve unlike graphs of 30 quads, too large to share a group. */
  private static String zoo() {
    StringBuilder trig = new StringBuilder(PREFIX);
    for (int kind = 0; kind < 12; kind++) {
      for (int animal = 0; animal < 15; animal++) {
        trig.append(
            ":pen%1$d { :animal%1$d-%2$d a :Kind%1$d ; :trait%1$d %2$d }\n"
                .formatted(kind, animal));
      }
    }
    return trig.toString();
  }

  private static Path gzip(String name, String text) throws IOException {
    Path file = Scratch.directory().resolve(name);
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      out.write(text.getBytes(UTF_8));
    }
    return file;
  }

  private static void write(String route, String type, String body) {
    Endpoint.ok(
        node.send("POST", route, body, "Content-Type", type, "Authorization", "Bearer " + TOKEN));
  }

  private static void run(String query) {
    browser.find(".CodeMirror").click();
    browser.pressWithControl("a");
    browser.paste(query);
    eventually(
        () ->
            assertThat(
                    browser.evaluate("document.querySelector('.CodeMirror').CodeMirror.getValue()"))
                .isEqualTo(query));
    browser.pressWithControl(Keys.ENTER);
  }

  private static void upload(Path file) {
    browser.find("#files").sendKeys(file.toString());
    browser.find("#send").click();
  }

  private static void giveToken(String token) {
    eventually(() -> assertThat(browser.find("#token").isDisplayed()).isTrue());
    browser.press(token, Keys.ENTER);
  }

  private static void tabTo(String selector) {
    WebElement target = browser.find(selector);
    for (int presses = 0; presses < 500 && !browser.focused().equals(target); presses++) {
      browser.press(Keys.TAB);
    }
    assertThat(browser.focused()).as(selector).isEqualTo(target);
  }
}
