package io.quadsieve.system.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Corpus;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The archive, unpacked outside the checkout, with the real corpus and a heap of 1 GB. */
class ArchiveIT {
  @Test
  void itRunsTheTutorial() throws IOException {
    Path home = unpack();
    new PageScript("docs/tutorial.md")
        .run(home.resolve("bin/quadsieve"), home.resolve("examples"), Map.of())
        .succeeded();
  }

  @Test
  void itLoadsTheCorpusAndAnswersBeforeAndAfterARestart() throws IOException {
    Path corpus = Corpus.file();
    Path home = unpack();
    Path script = home.resolve("bin/quadsieve");
    assertThat(Outcome.of(script.toString(), "--version").succeeded()).matches("quadsieve \\d.*\n");

    try (NodeProcess node =
        new NodeProcess(Path.of("data"), "--query-memory=16m", "--query-spill=16m")
            .through(script, home)
            .start()) {
      Outcome.of(script.toString(), "load", "--url=" + node.url(), corpus.toString()).succeeded();
      Corpus.assertHeldBy(node);

      HttpResponse<String> runaway =
          node.tryQuery("SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?c ?f", "text/csv");
      assertThat(runaway.statusCode()).as(runaway.body()).isEqualTo(422);
      assertThat(runaway.body()).hasLineCount(1).contains("memory");
      assertThat(node.ask("ASK { ?s ?p ?o }")).isTrue();

      assertThat(node.stop()).isZero();
      Corpus.assertHeldBy(node.start());
    }
  }

  private static Path unpack() throws IOException {
    Path home = Files.createDirectory(Scratch.directory().resolve("with a space"));
    String archive = System.getProperty("quadsieve.archive");
    Outcome.of("tar", "xzf", archive, "-C", home.toString(), "--strip-components=1").succeeded();
    return home;
  }
}
