package io.quadsieve.system.console;

import static io.quadsieve.system.console.Browser.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

class ConsoleAnswersTest extends ConsoleFixture {
  @Test
  void rowsSortByValueAndCanBeFilteredAndDownloaded() throws IOException {
    run("SELECT ?v { VALUES ?v { 10 \"" + MARKUP + "\" 9.5 <" + ODD_IRI + "> -2 } }");
    String ten = "10 ^^xsd:integer";
    String nine = "9.5 ^^xsd:decimal";
    String minus = "-2 ^^xsd:integer";

    browser.click("#results th button", "?v");
    awaitTexts("#results td", ODD_IRI, minus, nine, ten, MARKUP);
    browser.click("#results th button", "?v");
    awaitTexts("#results td", MARKUP, ten, nine, minus, ODD_IRI);
    browser.click("#results th button", "?v");
    awaitTexts("#results td", ten, MARKUP, nine, ODD_IRI, minus);
    browser.find("#row-filter").sendKeys("{{S");
    awaitTexts("#results td", MARKUP);

    Path folder = Scratch.directory();
    browser.downloadTo(folder);
    browser.click("#downloads button", "CSV");
    eventually(
        () -> assertThat(folder.resolve("results.csv")).exists().content().contains(MARKUP, "9.5"));

    run("CONSTRUCT { <urn:s> <urn:says> \"" + MARKUP + "\" } { }");
    awaitText("#results", MARKUP, "<urn:says>");
  }

  @Test
  void aRunShowsItsSieveAndItsPlanWithRowsAndTime() {
    node.add(zoo());
    String query =
        PREFIX
            + "SELECT ?animal { GRAPH ?g { ?animal a :Kind3 ; :trait3 7 } FILTER (STR(?animal) != \""
            + MARKUP
            + "\") }";
    run(query);

    awaitTexts("#results td", ":animal3-7");
    awaitText("#sieve-summary", "Dismissed");
    JsonNode groups = node.explain(query).get("groups");
    int read = groups.get("candidates").asInt();
    assertThat(browser.findAll("#treemap .read")).isNotEmpty();
    assertThat(browser.findAll("#treemap .read, #treemap .passed")).hasSize(read);
    assertThat(browser.findAll("#treemap .dismissed"))
        .hasSize(groups.get("total").asInt() - read)
        .isNotEmpty();
    assertThat(browser.text("#legend")).containsPattern("dismissed by .*(:Kind3|:trait3)");

    // On a busy machine the query counts as slow, and is measured only on request.
    if (browser.find("#measure").isDisplayed()) {
      browser.find("#measure").click();
    }
    List<String> rows =
        node.json("/explain?analyze=true&query=" + Endpoint.encode(query)).findValuesAsText("rows");
    awaitTexts("#plan-tree .rows", rows.toArray(String[]::new));
    assertThat(browser.texts("#plan-tree .time"))
        .allMatch(time -> time.strip().matches("[\\d.]+ m?s"));
    assertThat(browser.text("#plan-tree ul ul")).contains(":trait3", "<script>");
    assertThat(browser.text("#plan-tree").lines())
        .as("each pattern has a line")
        .noneMatch(line -> line.contains(":Kind3") && line.contains(":trait3"));
  }

  /**
   * A real node would need thousands of stores, so the picture is given an explanation directly.
   */
  @Test
  void theSieveStaysLegibleWithThousandsOfGroups() throws IOException {
    browser.evaluate(
        """
        import('./console/sieve.js').then(({ showSieve }) => showSieve({
          abbreviate: () => null,
          explanation: {
            groups: { total: 5000, candidates: 3 },
            graphs: { total: 1000000, candidates: 12 },
            sieve: Array.from({ length: 5000 }, (_, id) => ({
              id, shard: id % 4, quads: 500 + (id * 7919) % 150000, graphs: 200,
              candidate: id < 3, candidateGraphs: id < 3 ? 4 : 0,
              dismissedBy: id < 3 ? [] : [`?s <urn:p${Math.clz32(id)}> "<b>"`],
            })),
          },
        }))""");

    assertThat(browser.findAll("#treemap button")).hasSizeBetween(20, 100);
    assertThat(browser.findAll("#treemap .read")).hasSize(3);
    assertThat(
            (Long)
                browser.evaluate(
                    "Math.min(...[...document.querySelectorAll('#treemap button')].flatMap(tile => [tile.offsetWidth, tile.offsetHeight]))"))
        .isGreaterThanOrEqualTo(8);
    assertThat(
            browser.texts("#legend .hint").stream()
                .mapToInt(text -> Integer.parseInt(text.replaceAll("\\D", "")))
                .sum())
        .isEqualTo(5000);
    browser.screenshot("many-groups");
  }

  @Test
  void whatARequestSilentlyDoesNotGetIsShown() {
    run("SELECT (<urn:x:first>(1) AS ?a) (<urn:x:second>(1) AS ?b) (REGEX('', '<b>(') AS ?c) { }");

    eventually(() -> assertThat(browser.texts("#warnings li")).hasSize(3));
    assertThat(browser.text("#warnings")).contains("<urn:x:first>", "<urn:x:second>", "<b>(");

    node.add("<urn:g> { <urn:s> <urn:p> 1 }");
    run("DELETE WHERE { ?s ?p ?o }");
    awaitText("#summary", "Updated");
    assertThat(browser.text("#warnings")).contains("DELETE").doesNotContain("first");
  }

  @Test
  void theKeyboardLeavesTheEditorAndReachesPagesAndGroups() {
    node.add(zoo());
    run("SELECT (STR(?s) AS ?name) { GRAPH ?g { ?s ?p ?o } }");
    awaitText("#sieve-summary", "Dismissed");

    tabTo("#next");
    browser.press(Keys.ENTER);
    awaitTexts("#page", "Rows 101 to 200");
    tabTo("#treemap button");
    String first = browser.text("#group-detail");
    browser.press(Keys.ARROW_RIGHT);
    assertThat(browser.text("#group-detail")).contains("group").isNotEqualTo(first);
  }

  private static void tabTo(String selector) {
    WebElement target = browser.find(selector);
    for (int presses = 0; presses < 100 && !browser.focused().equals(target); presses++) {
      browser.press(Keys.TAB);
    }
    assertThat(browser.focused()).as(selector).isEqualTo(target);
  }
}
