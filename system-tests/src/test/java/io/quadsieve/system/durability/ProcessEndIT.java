package io.quadsieve.system.durability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.ingest.ChangeSender;
import io.quadsieve.schemas.HeaderNames;
import io.quadsieve.schemas.Storable;
import io.quadsieve.schemas.Topics;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Scratch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** How a node's process ends, and what it leaves behind. */
@Tag("slow")
class ProcessEndIT {
  @Test
  void aFullHeapEndsTheNodeRejectsNothingAndLeavesNoTemporaryFile() throws IOException {
    Path temporary = Scratch.directory();
    try (NodeProcess node = new NodeProcess(Scratch.directory(), "--partitions=1")) {
      node.heap("96m").javaOptions("-Djava.io.tmpdir=" + temporary).start();
      node.put("urn:g", "<urn:s> <urn:p> 1 .");
      // A literal is held whole. At two bytes a character, parsing this takes more than the heap.
      String document = "<urn:s> <urn:p> '€" + "x".repeat(Storable.MAX_LITERAL_BYTES - 3) + "' .";
      ByteArrayOutputStream packed = new ByteArrayOutputStream();
      try (OutputStream out = new GZIPOutputStream(packed)) {
        out.write(document.getBytes(UTF_8));
      }
      var record = new ProducerRecord<>(Topics.DEFAULT.rdf(), 0, new byte[0], packed.toByteArray());
      record.headers().add(HeaderNames.CONTENT_TYPE, "text/turtle".getBytes(UTF_8));
      Map<String, String> kafka = Map.of("bootstrap.servers", node.bootstrapServers());
      try (ChangeSender sender = new ChangeSender(kafka, Topics.DEFAULT)) {
        sender.send(record).join();
      }

      assertThat(node.awaitExit()).isEqualTo(1);
      assertThat(node.log()).contains("out of memory", "set-aside quadsieve.rdf:0:0");
      assertThat(temporary).isEmptyDirectory();

      node.javaOptions("-Xmx1g").start().awaitNoLag();
      assertThat(node.export()).hasLineCount(2);
      assertThat(node.status().get("rejected").asLong()).isZero();
      node.kill();
      assertThat(temporary).isEmptyDirectory();
      // The second start removed the libraries that the first had unpacked.
      assertThat(node.data().resolve("scratch/native").toFile().list())
          .filteredOn(name -> name.contains("rocksdb"))
          .hasSize(1);
    }
  }
}
