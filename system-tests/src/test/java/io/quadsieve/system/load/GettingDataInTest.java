package io.quadsieve.system.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the manual's examples, and looks at the data after each. */
class GettingDataInTest {
  private final TestNode node = TestNode.shared();

  @Test
  void crawlsAreLoadedAndReplaced() throws IOException {
    List<String> steps = Manual.blocks("Files", node);
    assertThat(steps).hasSize(3);

    Outcome crawl = shell(steps.get(0));
    assertThat(crawl.err()).contains("crawl.nq:4:53: refused", "crawl.nq:6: warning", "ga-IE");
    assertThat(literals())
        .containsExactlyInAnyOrder(
            "fastnet Fastnet", "fastnet 51.389", "hook Hook Head", "hook Rinn Duáin");

    shell(steps.get(1));
    shell(steps.get(2));
    assertThat(literals())
        .containsExactlyInAnyOrder(
            "fastnet Fastnet Rock",
            "fastnet 54 m",
            "hook Hook Head",
            "hook Rinn Duáin",
            "loop Loop Head",
            "pages/baily.ttl Baily",
            "pages/baily.ttl 53.362",
            "pages/tuskar.jsonld Tuskar Rock");
    assertThat(node.ask("ASK { <http://example.org/pages/tuskar.jsonld#tower> ?p ?o }")).isTrue();
    shell(Manual.blocks("Dirty input", node).get(0));
  }

  @Test
  void kcatAddsReplacesAndDrops() throws IOException {
    Scratch.requireProgram("kcat");
    List<String> steps = Manual.blocks("kcat", node);
    shell(steps.get(0));
    assertThat(literals()).containsExactly("kish Kish");
    shell(steps.get(1));
    assertThat(literals()).containsExactlyInAnyOrder("kish Baily", "kish 53.362");
    shell(steps.get(2));
    assertThat(literals()).isEmpty();
  }

  @Test
  void pythonAddsReplacesAndDrops() throws IOException {
    String python =
        Stream.of("python3", "/usr/bin/python3")
            .filter(
                name -> Outcome.of("sh", "-c", name + " -c 'import confluent_kafka'").status() == 0)
            .findFirst()
            .orElse(null);
    assumeTrue(python != null, "needs Python's confluent_kafka");
    List<String> steps = Manual.blocks("Python", node);
    Outcome.of(python, "-c", steps.get(0) + steps.get(1)).succeeded();
    assertThat(literals()).containsExactly("kish Kish");
    Outcome.of(python, "-c", steps.get(0) + steps.get(2)).succeeded();
    assertThat(literals()).containsExactly("kish Kish Bank");
    Outcome.of(python, "-c", steps.get(0) + steps.get(3)).succeeded();
    assertThat(literals()).isEmpty();
  }

  private List<String> literals() {
    node.awaitNoLag();
    return Stored.literals(node).stream()
        .map(literal -> literal.replace("http://example.org/", ""))
        .toList();
  }

  /** Runs a block with this JVM's classes in place of the launcher, which would build. */
  private Outcome shell(String block) {
    List<String> command =
        new ArrayList<>(List.of("sh", "-ec", block.replace("./quadsieve", "\"$@\""), "sh"));
    command.addAll(NodeProcess.javaCommand(List.of("-XX:TieredStopAtLevel=1")));
    ProcessBuilder shell = new ProcessBuilder(command).directory(Scratch.root().toFile());
    shell.environment().put("QUADSIEVE_URL", node.url());
    Outcome outcome = Outcome.of(shell, "");
    outcome.succeeded();
    return outcome;
  }
}
