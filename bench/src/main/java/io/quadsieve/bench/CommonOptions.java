package io.quadsieve.bench;

import io.quadsieve.bench.client.SparqlClient;
import io.quadsieve.bench.server.Limits;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The options of every benchmark. */
public final class CommonOptions {
  @Option(
      names = "--data",
      required = true,
      paramLabel = "FILE|DIR",
      description = "N-Quads: a .nq or .nq.gz file, or a folder of them.")
  private Path data = Path.of("");

  @Option(
      names = "--queries",
      required = true,
      paramLabel = "DIR",
      description = "A folder of SELECT or ASK queries, as .rq files.")
  private Path queries = Path.of("");

  @Option(names = "--out", paramLabel = "DIR", description = "Where the report and the logs go.")
  private Path out = Path.of("target", "bench");

  @Option(names = "--heap", paramLabel = "MIB", description = "Each server's heap or buffer pool.")
  private int heap = 2048;

  @Option(names = "--timeout", paramLabel = "SECONDS", description = "The limit for one query.")
  private int timeout = 30;

  @Option(
      names = "--warm-up",
      paramLabel = "SECONDS",
      description = "The least time that the queries run before they are timed.")
  private double warmUp = 15;

  @Option(
      names = "--measure",
      paramLabel = "SECONDS",
      description = "How long the queries are timed, in each phase.")
  private double measure = 6;

  @Option(
      names = "--accept",
      paramLabel = "TYPE",
      description = "The result format of timed runs, but for the first, which is always JSON.")
  private String accept = SparqlClient.JSON;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description = "An option for `quadsieve serve`, without its dashes.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Option(names = "--launcher", paramLabel = "FILE", description = "The quadsieve to measure.")
  private Path launcher = Path.of(System.getProperty("quadsieve.root", "."), "quadsieve");

  public DataSet data() throws IOException {
    return DataSet.survey(data);
  }

  public List<NamedQuery> queries() throws IOException {
    return NamedQuery.readAll(queries);
  }

  public Path queryFolder() {
    return queries;
  }

  public Path out() throws IOException {
    return Files.createDirectories(out);
  }

  public Limits limits() {
    return new Limits(heap, Duration.ofSeconds(timeout));
  }

  public Duration warmUp() {
    return Duration.ofMillis(Math.round(warmUp * 1000));
  }

  public Duration measure() {
    return Duration.ofMillis(Math.round(measure * 1000));
  }

  public String accept() {
    return accept;
  }

  /** Describes a node whose settings are the user's, overridden by {@code overrides}. */
  public QuadsieveServer quadsieve(Path store, Map<String, String> overrides) throws IOException {
    return quadsieve(launcher, store, overrides);
  }

  /** The same for the launcher of another build. */
  public QuadsieveServer quadsieve(Path command, Path store, Map<String, String> overrides)
      throws IOException {
    Map<String, String> merged = new LinkedHashMap<>(settings);
    merged.putAll(overrides);
    return new QuadsieveServer(command, store, out(), limits(), merged);
  }

  /** One sentence on the conditions of a run, for the head of its report. */
  public String describe(DataSet surveyed) {
    return "`%s`: %,d quads. %d cores, Java %s, %d MiB for each server, answers as `%s`, at least %s s of warm-up, a time-out of %d s%s."
        .formatted(
            data.getFileName(),
            surveyed.quads(),
            Runtime.getRuntime().availableProcessors(),
            System.getProperty("java.version"),
            heap,
            accept,
            warmUp,
            timeout,
            settings.isEmpty() ? "" : ", settings " + settings);
  }
}
