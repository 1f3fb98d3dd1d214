package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Opens a data directory that format version 1 wrote, with flushed and buffered changes of every
 * kind. Never make the archive anew: a later format adds its own.
 */
class ReleasedFormatsTest {
  @ParameterizedTest(name = "with its index: {0}")
  @ValueSource(booleans = {true, false})
  void versionOneOpensWhole(boolean withIndex) throws IOException {
    Path root = unpack("format-1.zip");
    Path data = root.resolve("data");
    if (!withIndex) {
      PathUtils.deleteDirectory(data.resolve("index"));
    }
    try (TestNode node = TestNode.withEmbeddedBroker(data)) {
      assertThat(node.export().lines())
          .containsExactlyInAnyOrderElementsOf(Files.readAllLines(root.resolve("expected.nq")));
      assertThat(node.check()).isEmpty();
      assertThat(node.ask("ASK { GRAPH ?g { ?s <urn:example:count> 07 } }")).isTrue();
      node.update(
          "DELETE DATA { GRAPH <urn:example:terms> { <urn:example:a> <urn:example:count> 07 } }");
      assertThat(node.ask("ASK { GRAPH ?g { ?s <urn:example:count> 07 } }")).isFalse();
    }
  }

  /** That release took Avro with reserved graph names, and terms past today's limits. */
  @Test
  void whatIsRefusedNowStillOpensExportsAndIsDropped() throws IOException {
    try (TestNode node =
        TestNode.withEmbeddedBroker(unpack("format-1-unchecked.zip").resolve("data"))) {
      assertThat(node.export())
          .hasLineCount(7)
          .contains("<urn:x-arq:DefaultGraph> .", "<urn:x-arq:UnionGraph> .");
      assertThat(node.check()).isEmpty();

      node.update("DROP GRAPH <urn:x-arq:DefaultGraph>");
      Endpoint.ok(node.send("DELETE", "/data?graph=urn:x-arq:UnionGraph", ""));
      node.update("DELETE WHERE { GRAPH <urn:x:tag> { <urn:x:s> ?p ?o } }");
      assertThat(node.export())
          .hasLineCount(4)
          .contains("\"in \" .")
          .doesNotContain("DefaultGraph>", "UnionGraph>", "<urn:x:tag>");

      node.update("DROP ALL");
      assertThat(node.status().get("quads").asLong()).isZero();
      assertThat(node.status().get("rejected").asLong()).isZero();
    }
  }

  private Path unpack(String name) throws IOException {
    Path root = Scratch.directory();
    try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream(name))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        Path file = root.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(zip, file);
      }
    }
    return root;
  }
}
