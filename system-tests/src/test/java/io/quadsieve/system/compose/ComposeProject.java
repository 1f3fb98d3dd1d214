package io.quadsieve.system.compose;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The checkout's compose file, under a name and with published ports of its own. */
final class ComposeProject {
  static final String TOKEN = "compose-token";

  private final String name = "quadsieve-test-" + UUID.randomUUID().toString().substring(0, 8);
  private final Map<String, String> variables = new HashMap<>();

  private final Path noVariables;

  ComposeProject() throws IOException {
    noVariables = Files.createFile(Scratch.directory().resolve("empty.env"));
    variables.put("QUADSIEVE_WRITE_TOKEN", TOKEN);
    variables.put("QUADSIEVE_CLUSTER_SECRET", "compose-secret-of-some-length");
    for (String service : List.of("KAFKA", "NODE1", "NODE2", "CONNECT")) {
      variables.put(service + "_PORT", Integer.toString(Scratch.freePort()));
    }
  }

  /** The variables that the file is interpolated with; they may be changed. */
  Map<String, String> variables() {
    return variables;
  }

  /** The command line of {@code docker-compose}, or else of {@code docker compose}. */
  ProcessBuilder command(String... arguments) {
    boolean standalone = Outcome.of("sh", "-c", "command -v docker-compose").status() == 0;
    List<String> command = new ArrayList<>(standalone ? List.of("docker-compose") : plugin());
    // The developer's own .env is left out.
    command.addAll(List.of("--env-file", noVariables.toString(), "--project-name", name));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).directory(Scratch.root().toFile());
    builder.environment().keySet().removeIf(variable -> variable.startsWith("QUADSIEVE_"));
    builder.environment().putAll(variables);
    return builder;
  }

  Outcome run(String... arguments) {
    return Outcome.of(command(arguments), "");
  }

  /**
   * The services as Compose itself has validated and resolved them. It needs no engine for that.
   */
  JsonNode services() throws IOException {
    return new YAMLMapper().readTree(run("config").succeeded()).required("services");
  }

  /** A node as the host sees it. */
  Endpoint node(int number) {
    return new Endpoint() {
      @Override
      public String url() {
        return "http://127.0.0.1:" + variables.get("NODE" + number + "_PORT");
      }

      @Override
      public String bootstrapServers() {
        return "127.0.0.1:" + variables.get("KAFKA_PORT");
      }
    };
  }

  private static List<String> plugin() {
    assumeTrue(
        Outcome.of("sh", "-c", "docker compose version").status() == 0, "needs Docker Compose");
    return List.of("docker", "compose");
  }
}
