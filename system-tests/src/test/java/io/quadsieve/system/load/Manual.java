package io.quadsieve.system.load;

import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;

/** The examples of docs/getting-data-in.md. */
final class Manual {
  private Manual() {}

  /** Returns a section's code blocks, with the node's own broker and topic filled in. */
  static List<String> blocks(String heading, TestNode node) throws IOException {
    String page = Files.readString(Scratch.root().resolve("docs/getting-data-in.md"));
    String section = page.split("# " + heading + "\n", 2)[1].split("\n##", 2)[0];
    return Pattern.compile("(?ms)^```\\w+\n(.*?)^```")
        .matcher(section)
        .results()
        .map(block -> block.group(1))
        .map(code -> code.replace("127.0.0.1:9092", node.bootstrapServers()))
        .map(code -> code.replace("quadsieve.rdf", node.topics().rdf()))
        .toList();
  }
}
