package io.quadsieve.cli.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.cli.client.NodeClient;
import io.quadsieve.ingest.change.ChangeRecord;
import io.quadsieve.schemas.GraphKey;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The pace of a load, seen from the node's side. */
class UploaderTest {
  @Test
  void itWaitsForOldBatchesBeforeItSendsMore() throws IOException {
    List<String> awaited = new CopyOnWriteArrayList<>();
    AtomicInteger batches = new AtomicInteger(-1);
    com.sun.net.httpserver.HttpServer node =
        com.sun.net.httpserver.HttpServer.create(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    node.createContext(
        "/",
        exchange -> {
          exchange.getRequestBody().readAllBytes();
          if (exchange.getRequestURI().getPath().equals("/await")) {
            awaited.add(exchange.getRequestURI().getQuery() + " after " + batches.get());
          } else {
            exchange
                .getResponseHeaders()
                .set("Quadsieve-Position", "0:" + batches.incrementAndGet());
          }
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    node.start();
    URI url = URI.create("http://127.0.0.1:" + node.getAddress().getPort());
    try (Uploader uploader = new Uploader(new NodeClient(url, null))) {
      for (int batch = 0; batch < Uploader.BATCHES_AHEAD + 3; batch++) {
        uploader.accept(new ChangeRecord(new GraphKey("urn:g"), new byte[1 << 20]));
      }
      assertThat(awaited).startsWith("position=0:1 after 17", "position=0:2 after 18");
    } finally {
      node.stop(0);
    }
  }
}
