package io.quadsieve.system.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The launcher of a fresh clone, called through a symbolic link from another directory. */
class LauncherIT {
  @Test
  void twoFirstRunsBuildOnceAndTheNodeLoadsAndAnswers() throws IOException {
    Scratch.requireProgram("git");
    Scratch.requireProgram("mvn");
    assumeTrue(Files.exists(Scratch.root().resolve(".git")), "needs a git checkout");
    Path clone = Scratch.directory().resolve("a clone");
    Outcome.of("git", "clone", "-q", "file://" + Scratch.root(), clone.toString()).succeeded();
    Path elsewhere = Scratch.directory();
    Path link = elsewhere.resolve("qs");
    Files.createSymbolicLink(link, elsewhere.relativize(clone.resolve("quadsieve")));
    Files.copy(clone.resolve("examples/lighthouses.trig"), elsewhere.resolve("my sample.trig"));

    CompletableFuture<Outcome> rival =
        CompletableFuture.supplyAsync(() -> Outcome.of(link.toString(), "--version"));
    try (NodeProcess node =
        new NodeProcess(Path.of("data"), "my sample.trig").through(link, elsewhere).start()) {
      assertThat(rival.join().succeeded()).matches("quadsieve \\d.*\n");
      assertThat(node.log() + rival.join().err()).containsOnlyOnce("Building");
      assertThat(elsewhere.resolve("data/index")).isDirectory();

      Outcome answer =
          Outcome.of(link.toString(), "query", "--url=" + node.url(), "ASK {?s ?p 18}");
      assertThat(answer).isEqualTo(new Outcome(0, "true\n", ""));

      Path source = clone.resolve("cli/src/main/java/io/quadsieve/cli/Main.java");
      Files.writeString(source, Files.readString(source).replace("A live RDF", "An edited RDF"));
      assertThat(Outcome.of(link.toString(), "--help").succeeded()).contains("An edited RDF");
      assertThat(node.check()).isEmpty();
      assertThat(node.stop()).isZero();
    }
  }
}
