package io.quadsieve.bench.server;

import io.quadsieve.bench.client.SparqlClient;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;

/** Oxigraph on disk, inside the Python that {@code OXIGRAPH_PYTHON} names. It only answers. */
public final class OxigraphServer extends Server {
  private static final String SCRIPT = "oxigraph_peer.py";

  public OxigraphServer(Path directory, Path logs, ServerLimits limits) throws IOException {
    super(directory, logs.resolve("oxigraph.log"), limits);
    try (InputStream script = OxigraphServer.class.getResourceAsStream(SCRIPT)) {
      Files.copy(script, this.directory.resolve(SCRIPT), StandardCopyOption.REPLACE_EXISTING);
    }
  }

  @Override
  public Duration load(List<Path> files) throws IOException, InterruptedException {
    ProcessBuilder loader = python("load");
    files.forEach(file -> loader.command().add(file.toString()));
    Duration loading = run(loader);
    start();
    return loading;
  }

  @Override
  public void start() throws IOException, InterruptedException {
    String seconds = Long.toString(limits.serverTimeout().toSeconds());
    launch(python("serve", Integer.toString(port), seconds), client().address("ASK {}"));
  }

  @Override
  public SparqlClient client() {
    return client("/sparql");
  }

  @Override
  public GraphWriter writer() {
    throw new UnsupportedOperationException("Oxigraph is measured on queries alone");
  }

  @Override
  public long diskBytes() throws IOException, InterruptedException {
    return ChildProcess.diskBytes(directory.resolve("store"));
  }

  private ProcessBuilder python(String... arguments) {
    ProcessBuilder builder =
        new ProcessBuilder(System.getenv().getOrDefault("OXIGRAPH_PYTHON", "python3"), SCRIPT);
    builder.command().addAll(List.of(arguments));
    return builder.directory(directory.toFile());
  }
}
