package io.quadsieve.system.compose;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The stack in containers. It needs a Docker engine, and runs only with {@code -Pdocker}. */
@Tag("docker")
class ComposeStackIT {
  private ComposeProject project;

  @BeforeEach
  void nameAProject() throws IOException {
    project = new ComposeProject();
  }

  @Test
  void theStackTakesWritesAndKeepsThemInItsVolumes() throws IOException, InterruptedException {
    List<Endpoint> nodes = List.of(project.node(1), project.node(2));
    try {
      compose("up", "--build", "--detach");
      awaitReady(nodes);
      StackScenario.writeAndRead(nodes);
      for (String service : List.of("kafka", "node1", "node2", "connect")) {
        assertThat(project.run("exec", "-T", service, "id", "-u").succeeded().strip())
            .isNotEqualTo("0");
      }

      compose("down");
      compose("up", "--detach");
      StackScenario.read(nodes);
    } finally {
      project.run("down", "--volumes", "--rmi", "local");
    }
  }

  private static void awaitReady(List<Endpoint> nodes) {
    await().atMost(Endpoint.PATIENCE).until(() -> nodes.stream().allMatch(Endpoint::isReady));
  }

  /** A first build downloads every image and library, so it gets far longer than other commands. */
  private void compose(String... arguments) throws IOException, InterruptedException {
    Path log = Scratch.directory().resolve("log");
    Process process =
        project.command(arguments).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    process.waitFor(30, TimeUnit.MINUTES);
    assertThat(process.destroyForcibly().waitFor()).as(Files.readString(log)).isZero();
  }
}
