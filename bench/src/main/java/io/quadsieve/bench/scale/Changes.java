package io.quadsieve.bench.scale;

import io.quadsieve.bench.server.KafkaWriter;
import io.quadsieve.bench.server.QuadsieveServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOConsumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;

/**
 * Small changes to a large store. They use a predicate of their own, so answers stay as they are.
 */
final class Changes {
  private static final int QUADS_EACH = 5;
  private static final int PAGE_BYTES = 30_000;
  private static final String BASE = "https://scale.example/";
  private static final Node NOTE = NodeFactory.createURI(BASE + "note");

  private final QuadsieveServer node;
  private final Random random = new Random(0);
  private long next;

  private final int idleSeconds;

  Changes(QuadsieveServer node, int idleSeconds) {
    this.idleSeconds = idleSeconds;
    this.node = node;
  }

  /** Adds five quads to each of so many graphs, taken at random, and again if there are fewer. */
  Cost scatter(int changes) throws IOException, InterruptedException {
    List<Node> graphs = new ArrayList<>();
    node.client()
        .text(node.client().address("SELECT ?g { GRAPH ?g {} }"), "text/tab-separated-values")
        .lines()
        .filter(line -> line.startsWith("<"))
        .forEach(line -> graphs.add(NodeFactory.createURI(line.substring(1, line.length() - 1))));
    if (graphs.isEmpty()) {
      throw new IOException("the data has no named graph to change");
    }
    Collections.shuffle(graphs, random);
    return send(
        writer -> {
          for (int change = 0; change < changes; change++) {
            Node subject = newName();
            writer.add(
                graphs.get(change % graphs.size()),
                IntStream.range(0, QUADS_EACH)
                    .mapToObj(n -> note(subject, "note " + next++))
                    .toList());
          }
        });
  }

  /** Adds pages that each hold one literal of 30 kB, which does not compress well. */
  Cost addPages(int pages) throws IOException, InterruptedException {
    return send(
        writer -> {
          byte[] noise = new byte[PAGE_BYTES * 3 / 4];
          for (int page = 0; page < pages; page++) {
            random.nextBytes(noise);
            Node name = newName();
            writer.add(name, List.of(note(name, Base64.getEncoder().encodeToString(noise))));
          }
        });
  }

  private Cost send(IOConsumer<KafkaWriter> changes) throws IOException, InterruptedException {
    try (KafkaWriter writer = node.writer()) {
      return Cost.of(
          node,
          idleSeconds,
          () -> {
            changes.accept(writer);
            writer.awaitQueryable();
          });
    }
  }

  private Node newName() {
    return NodeFactory.createURI(BASE + next++);
  }

  private static Triple note(Node subject, String text) {
    return Triple.create(subject, NOTE, NodeFactory.createLiteralString(text));
  }
}
