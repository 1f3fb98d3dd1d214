package io.quadsieve.bench.live;

import io.quadsieve.bench.options.ServerOptions;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.report.StepLog;
import io.quadsieve.bench.server.QuadsieveServer;
import io.quadsieve.bench.server.Stores;
import io.quadsieve.bench.workload.DataSet;
import io.quadsieve.bench.workload.Pages;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs two builds side by side, lets them take turns at writes, and writes {@code against.md}. */
@Command(name = "against", description = "Compares writes, events and restarts with another build.")
public final class AgainstCommand implements Callable<Integer> {
  private static final int PAGES = 5_000;
  private static final int REPLACES = 20_000;
  private static final int EVENTS = 300;

  /** Untimed turns, which have the code compiled. */
  private static final int WARM_UPS = 3;

  private record Build(QuadsieveServer node, Workload workload) {}

  /** Takes a figure once. */
  @FunctionalInterface
  private interface Measure {
    double of(Build build) throws IOException, InterruptedException;
  }

  @Mixin private ServerOptions options = new ServerOptions();

  @Option(
      names = "--data",
      required = true,
      paramLabel = "FILE|DIR",
      description = "N-Quads: a .nq or .nq.gz file, or a folder of them.")
  private Path files = Path.of("");

  @Option(
      names = "--other",
      required = true,
      paramLabel = "FILE",
      description = "The other build's launcher.")
  private Path other = Path.of("");

  @Option(names = "--turns", description = "How often each figure is taken; the median counts.")
  private int turns = 5;

  private final StepLog progress = new StepLog();
  private final List<List<String>> rows = new ArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    DataSet data = DataSet.survey(files);
    try (Stores stores = new Stores(null);
        QuadsieveServer ours = options.quadsieve(stores.root().resolve("this"), Map.of());
        QuadsieveServer theirs =
            options.quadsieve(other, stores.root().resolve("other"), Map.of())) {
      List<Build> builds = List.of(load(ours, data), load(theirs, data));
      compare("Replaces a second", builds, WARM_UPS, build -> build.workload.rate(REPLACES));
      compare(
          "From a PUT to its event, ms",
          builds,
          WARM_UPS,
          build -> build.workload.delay(Workload.Shape.OWN_KEYS, EVENTS));
      compare("Ready after kill -9, s", builds, 0, AgainstCommand::restart);
    }
    Markdown page = new Markdown();
    page.paragraph(
        "`%s`: %,d quads. %s"
            .formatted(files.getFileName(), data.quads(), options.describeServers()));
    page.table(List.of("", "This", "The other", "Ratio"), rows);
    Files.writeString(options.out().resolve("against.md"), page.toString());
    System.out.print(page);
    return 0;
  }

  private static Build load(QuadsieveServer node, DataSet data)
      throws IOException, InterruptedException {
    node.load(data.files());
    node.process().awaitIdle();
    return new Build(node, new Workload(node, new Pages(data.excerpts()), PAGES));
  }

  /** Kills the node just after a round of replaces, while its write buffer holds them. */
  private static double restart(Build build) throws IOException, InterruptedException {
    build.workload.rate(PAGES);
    long quads = build.node.status().required("quads").asLong();
    build.node.process().kill();
    long start = System.nanoTime();
    build.node.start();
    double seconds = (System.nanoTime() - start) / 1e9;
    if (build.node.status().required("quads").asLong() != quads) {
      throw new IOException("the restart has changed the number of quads");
    }
    return seconds;
  }

  private void compare(String label, List<Build> builds, int warmUps, Measure measure)
      throws IOException, InterruptedException {
    progress.step(label);
    double[][] figures = new double[builds.size()][turns];
    for (int turn = -warmUps; turn < turns; turn++) {
      for (int index = 0; index < builds.size(); index++) {
        figures[index][Math.max(0, turn)] = measure.of(builds.get(index));
        builds.get(index).node.process().awaitIdle();
      }
    }
    progress.step(
        "This: " + Arrays.toString(figures[0]) + ", the other: " + Arrays.toString(figures[1]));
    double ours = Workload.median(figures[0]);
    double theirs = Workload.median(figures[1]);
    rows.add(
        List.of(
            label, Markdown.figure(ours), Markdown.figure(theirs), Markdown.times(ours / theirs)));
  }
}
