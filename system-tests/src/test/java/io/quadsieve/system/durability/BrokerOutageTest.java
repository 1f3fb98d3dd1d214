package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.quadsieve.cli.broker.EmbeddedBroker;
import io.quadsieve.system.fixture.Endpoint;
import io.quadsieve.system.fixture.Scratch;
import io.quadsieve.system.fixture.TestNode;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class BrokerOutageTest {
  @Test
  void aNodeRefusesWhileItsBrokerIsAwayAndCarriesOnWhenItReturns() {
    Path log = Scratch.directory();
    int port = Scratch.freePort();
    EmbeddedBroker broker = EmbeddedBroker.start(log, port);
    try (TestNode node = TestNode.start("--kafka=" + broker.bootstrapServers())) {
      Writer writer = new Writer(5, "urn:page:");
      for (int change = 0; change < 30; change++) {
        assertThat(writer.write(node)).isTrue();
      }
      broker.close();
      await().atMost(Endpoint.PATIENCE).until(() -> !node.isReady());
      var refused = node.tryQuery("ASK { ?s ?p ?o }", "*/*");
      assertThat(refused.statusCode()).isEqualTo(503);
      assertThat(refused.body()).containsIgnoringCase("shard 0");

      CompletableFuture<Boolean> during = CompletableFuture.supplyAsync(() -> writer.write(node));
      broker = EmbeddedBroker.start(log, port);
      during.join();
      await().atMost(Endpoint.PATIENCE).until(() -> writer.write(node));
      await().atMost(Endpoint.PATIENCE).until(node::isReady);
      node.awaitNoLag();
      writer.verify(node);
      assertThat(node.check()).isEmpty();
    } finally {
      broker.close();
    }
  }
}
