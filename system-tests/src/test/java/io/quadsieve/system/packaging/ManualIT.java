package io.quadsieve.system.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the {@code sh} blocks of a page in order, as one script that stops at the first failure. A
 * {@code serve} line replaces the running node; {@code mvn} lines are this very build, and are left
 * out. Only the ports are changed.
 */
class ManualIT {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```sh\n(.*?)^```");
  private static final String PRELUDE =
      """
      set -eu
      node=
      stop() {
        if [ -n "$node" ]; then kill "$node"; wait "$node"; node=; fi
      }
      serve() {
        stop
        : > served
        ./quadsieve serve "$@" > served &
        node=$!
        until [ -s served ]; do kill -0 "$node"; sleep 0.1; done
      }
      trap stop EXIT
      """;

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/operating.md", "docs/moving-from-fuseki.md"})
  void theCommandsOfAPageWork(String page) throws IOException {
    Scratch.requireProgram("curl");
    String commands =
        BLOCK
            .matcher(Files.readString(Scratch.root().resolve(page)))
            .results()
            .map(block -> block.group(1))
            .collect(Collectors.joining())
            .replaceAll("(?m)^mvn .*\n", "")
            .replaceAll("(?m)^(\\./)?quadsieve serve\\b", "serve");
    assertThat(commands).isNotBlank();
    if (commands.contains("kcat")) {
      Scratch.requireProgram("kcat");
    }
    if (!Pattern.compile("(?m)^serve\\b").matcher(commands).find()) {
      commands = "serve examples/lighthouses.trig\n" + commands;
    }

    Path directory = Scratch.directory();
    for (String name : new String[] {"quadsieve", "examples"}) {
      Files.createSymbolicLink(directory.resolve(name), Scratch.root().resolve(name));
    }
    String port = String.valueOf(Scratch.freePort());
    String kafkaPort = String.valueOf(Scratch.freePort());
    String script =
        PRELUDE + commands.replace(":3030", ":" + port).replace(":9092", ":" + kafkaPort);
    ProcessBuilder shell = new ProcessBuilder("sh", "-c", script).directory(directory.toFile());
    shell.environment().keySet().removeIf(name -> name.startsWith("QUADSIEVE_"));
    shell.environment().put("PATH", directory + File.pathSeparator + System.getenv("PATH"));
    shell.environment().put("QUADSIEVE_PORT", port);
    shell.environment().put("QUADSIEVE_KAFKA_PORT", kafkaPort);
    shell.environment().put("QUADSIEVE_URL", "http://127.0.0.1:" + port);
    shell.environment().put("QUADSIEVE_JAVA_OPTS", "-Xmx1g -XX:TieredStopAtLevel=1");

    assertThat(Outcome.of(shell, "").succeeded()).isNotBlank();
  }
}
