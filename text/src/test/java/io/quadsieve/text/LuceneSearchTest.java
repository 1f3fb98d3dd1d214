package io.quadsieve.text;

import static io.quadsieve.text.IndexRig.matches;
import static io.quadsieve.text.IndexRig.parse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.text.TextReader;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a search finds, and what it may cost. */
class LuceneSearchTest {
  private static IndexRig rig;

  @BeforeAll
  static void fill(@TempDir Path directory) {
    rig = new IndexRig(directory);
    rig.put("odd", List.of("東京タワー", "京都", "gull rock"));
    // Lucene stops at a word that all of a segment has, so these are many literals.
    rig.put("words", IntStream.range(1000, 9000).mapToObj(each -> "w" + each).toList());
    rig.put("hay", IntStream.range(0, 100).mapToObj(each -> "hay hay " + each).toList());
  }

  @AfterAll
  static void close() {
    rig.close();
  }

  static Stream<Arguments> excesses() {
    String fuzzy =
        IntStream.range(0, 150)
            .mapToObj(each -> each + "abcdefghijklmnopqrstuvwxyzαβγδεζηθικλμνξοπρστυφχψω~")
            .collect(Collectors.joining(" "));
    return Stream.of(
        Arguments.of("/(){2000000}/", "too complex"),
        Arguments.of("/((a?){40}){40}/", "too complex"),
        Arguments.of("a" + "*".repeat(600), "too complex"),
        Arguments.of(fuzzy, "too complex"),
        Arguments.of('"' + "hay ".repeat(65) + "\"~3", "at most 64 words"),
        Arguments.of('"' + "hay ".repeat(501) + '"', "more than 500 clauses"),
        Arguments.of("(gull^%1$s)^%1$s".formatted("9".repeat(30)), "boosts"));
  }

  @ParameterizedTest(name = "{index}: {1}")
  @MethodSource("excesses")
  void aSearchThatNoLimitCouldStopIsRefused(String search, String reason) {
    assertThatThrownBy(() -> parse(search))
        .isInstanceOf(QuadsieveException.class)
        .hasMessageContaining(reason);
  }

  @ParameterizedTest
  @CsvSource({"*東京*,東京タワー", "*タワー,東京タワー", "/gul{2}/,gull rock", "gall~1^2,gull rock"})
  void patternsFind(String search, String literal) {
    assertThat(matches(rig.view(), search)).containsExactly(literal);
  }

  @ParameterizedTest
  @ValueSource(strings = {"w*", "*1*", "/w.*5/", "w1234~2", "[w TO x]", "\"hay hay\"~2"})
  void aSearchAsksForTheTimeAsItGoes(String search) {
    AtomicInteger checks = new AtomicInteger();
    try (TextReader reader = rig.view().open()) {
      reader.search(parse("absent"), checks::incrementAndGet, (entry, score, key) -> {});
      // A search that looked only between segments and clauses would stay below this.
      checks.set(checks.get() * 2 + 5);
      Runnable limit =
          () -> {
            if (checks.decrementAndGet() < 0) {
              throw new CancellationException();
            }
          };
      assertThatThrownBy(() -> reader.search(parse(search), limit, (entry, score, key) -> {}))
          .isInstanceOf(CancellationException.class);
    }
    assertThat(rig.status().ready()).isTrue();
  }

  @Test
  void aMatchIsMarkedAtTheEndOfALongLiteral() {
    Term literal = Term.of(Term.Kind.STRING, "hay ".repeat(20_000) + "needle", "");
    String marked = parse("needle").highlight(literal, "").value();
    assertThat(StringUtils.right(marked, 8)).isEqualTo("↦needle↤");
  }
}
