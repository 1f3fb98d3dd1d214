package io.quadsieve.system.node;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** {@code serve} as a process, with its embedded broker. */
class ServeIT {
  private static final String TOKEN = "open-sesame";
  private static NodeProcess node;

  @BeforeAll
  static void start() {
    node =
        new NodeProcess(Scratch.directory(), Scratch.root() + "/examples/lighthouses.trig")
            .environment("QUADSIEVE_WRITE_TOKEN", TOKEN)
            .start();
  }

  @AfterAll
  static void sigtermStopsItCleanlyAndItsLogIsQuiet() {
    assertThat(node.stop()).isZero();
    assertThat(node.log()).doesNotContain(TOKEN, "ERROR", "WARN", "\tat ");
  }

  @Test
  void theFilesAreLoadedWhenTheUrlIsPrinted() {
    assertThat(node.output()).isEqualTo(node.url() + "\n");
    assertThat(node.select("SELECT * { ?s a <http://example.org/Lighthouse> }")).hasSize(3);
  }

  @Test
  void aQuadSentWithKcatShowsUpInAQuerySentWithCurl() {
    Scratch.requireProgram("kcat");
    Scratch.requireProgram("curl");
    Outcome.of(
            new ProcessBuilder("kcat", "-P", "-b", node.bootstrapServers(), "-t", "quadsieve.rdf"),
            "<urn:x:s> <urn:x:p> \"from kcat\" <urn:x:g> .\n")
        .succeeded();
    node.awaitNoLag();
    String query = "query=SELECT ?o { GRAPH <urn:x:g> { ?s ?p ?o } }";
    assertThat(Outcome.of("curl", "-sSf", node.url() + "/sparql", "-d", query).succeeded())
        .contains("from kcat");
  }

  @Test
  void aDataDirectoryInUseGetsOneLine() {
    assertOneLine(new NodeProcess(node.data()), "in use by another node");
  }

  @Test
  void aPortInUseGetsOneLine() {
    int port = URI.create(node.url()).getPort();
    assertOneLine(new NodeProcess(Scratch.directory(), "--port=" + port), "another --port");
    assertOneLine(
        new NodeProcess(Scratch.directory(), "--kafka-port=" + port), "another --kafka-port");
  }

  @Test
  void aNewerDataDirectoryIsRefusedByName() throws IOException {
    Path data = Scratch.directory();
    Files.writeString(data.resolve("node.properties"), "format=2\nid=a\n");
    assertOneLine(new NodeProcess(data), "node.properties has format 2");
  }

  static void assertOneLine(NodeProcess failing, String reason) {
    assertThat(failing.launch().awaitExit()).isEqualTo(1);
    assertThat(failing.log()).hasLineCount(1).contains(reason);
    assertThat(failing.output()).isEmpty();
  }
}
