package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.system.fixture.Corpus;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.NodeProcess;
import io.quadsieve.system.fixture.Outcome;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestBroker;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ThreeNodesIT {
  @Test
  void eachOfThreeProcessesAnswersForTheWholeCorpus() throws IOException {
    Path corpus = Corpus.file();
    String[] options = {
      "--kafka=" + TestBroker.bootstrapServers(),
      "--prefix=" + TestBroker.newPrefix(),
      "--partitions=3",
      "--cluster-secret=shared"
    };
    List<NodeProcess> nodes =
        Stream.generate(() -> new NodeProcess(Scratch.directory(), options)).limit(3).toList();
    try {
      nodes.forEach(NodeProcess::launch);
      nodes.forEach(NodeProcess::awaitReady);
      NodeProcess first = nodes.get(0);
      await()
          .atMost(Endpoint.PATIENCE)
          .until(
              () ->
                  first.isReady()
                      && Set.copyOf(first.status().findValuesAsText("owner")).size() == 3);

      Outcome.ofQuadsieve("load", "--url=" + first.url(), corpus.toString()).succeeded();

      for (NodeProcess node : nodes) {
        Corpus.assertHeldBy(node);
      }
      assertThat(nodes.get(1).check()).isEmpty();
      assertThat(first.get("/cluster/shard?shard=0&ask=report").statusCode()).isEqualTo(403);
    } finally {
      nodes.forEach(NodeProcess::close);
    }
  }
}
