package io.quadsieve.cli.client;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TerminalOutputTest {
  private static final Abbreviations PREFIXES =
      new Abbreviations("PREFIX ex: <http://example.org/>\n# PREFIX no: <urn:>");

  private final StringWriter printed = new StringWriter();
  private final Printer out = new Printer(new PrintWriter(printed));

  @Test
  void aTableShortensIrisButNotTextThatLooksLikeOne() throws IOException {
    assertThat(
            table(
                80,
                "?s\t?o",
                "<http://example.org/a>\t\"<http://example.org/a>\"",
                "<urn:b>\t\"1\"^^<http://www.w3.org/2001/XMLSchema#byte>",
                "\"灯台\"\t<http://xmlns.com/foaf/0.1/name>"))
        .isEqualTo(
            """
            ?s       ?o
            ───────  ────────────────────────
            ex:a     "<http://example.org/a>"
            <urn:b>  "1"^^xsd:byte
            "灯台"   foaf:name
            3 rows
            """);
  }

  @Test
  void wideColumnsShareTheRoomAndAnIriKeepsItsEnd() throws IOException {
    assertThat(
            table(
                40,
                "?n\t?s\t?o",
                "1\t<http://other.example/a/long/path/to/it>\t\"" + "word ".repeat(20) + "\""))
        .isEqualTo(
            """
            ?n  ?s                 ?o
            ──  ─────────────────  ─────────────────
            1   <http:…ath/to/it>  "word word word …
            1 row
            Use --format tsv to see whole values.
            """);
  }

  @Test
  void noLineIsWiderThanTheTerminal() throws IOException {
    Random random = new Random(1);
    for (int round = 0; round < 100; round++) {
      int columns = 40 + random.nextInt(100);
      int variables = 1 + random.nextInt(14);
      String[] lines = new String[round == 0 ? 1200 : 5];
      for (int line = 0; line < lines.length; line++) {
        int longest = line > 1100 ? 300 : 40;
        lines[line] =
            Stream.generate(
                    () ->
                        List.of("<urn:", "\"灯", "\"😀", "e\u0301", "\u001B")
                            .get(random.nextInt(5))
                            .repeat(random.nextInt(longest)))
                .limit(variables)
                .collect(Collectors.joining("\t"));
      }
      assertThat(table(columns, lines).lines())
          .allMatch(line -> TerminalText.width(line) <= columns && !line.contains("\u001B"));
    }
  }

  @Test
  void aPlanIsATreeWithItsFigures() throws IOException {
    String analysis =
        """
        {"groups": {"total": 3, "candidates": 1}, "graphs": {"total": 2000, "candidates": 4},
         "sieve": [{"dismissedBy": ["?s <http://example.org/p> ?o"]}, {"dismissedBy": ["?s <http://example.org/p> ?o"]}],
         "read": {"groups": 1, "graphs": 4, "quads": 1200},
         "operators": [
           {"depth": 0, "operator": "union", "rows": 1200, "millis": 2.5},
           {"depth": 1, "operator": "filter", "rows": 1, "millis": 1},
           {"depth": 2, "operator": "scan ?s <http://example.org/p> ?o", "rows": 3, "millis": 0.5},
           {"depth": 1, "operator": "filter", "rows": 1199, "millis": 1},
           {"depth": 2, "operator": "scan", "rows": 1199, "millis": 0.5}]}
        """;
    new PlanTree(PREFIXES, 80, out).print(new ObjectMapper().readTree(analysis));
    out.flush();

    assertThat(printed.toString())
        .isEqualTo(
            """
            union                       1,200 rows       2.5 ms
            ├─ filter                       1 row        1.0 ms
            │  └─ scan ?s ex:p ?o           3 rows       0.5 ms
            └─ filter                   1,199 rows       1.0 ms
               └─ scan                  1,199 rows       0.5 ms

            The filters leave 1 of 3 groups, and 4 of 2,000 graphs.
              2 cannot match ?s ex:p ?o
            Read: groups 1, graphs 4, quads 1,200.
            """);
  }

  private String table(int columns, String... lines) throws IOException {
    printed.getBuffer().setLength(0);
    new TerminalTable(PREFIXES, columns, out)
        .print(new BufferedReader(new StringReader(String.join("\n", lines))));
    out.flush();
    return printed.toString();
  }
}
