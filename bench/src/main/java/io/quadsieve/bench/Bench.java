package io.quadsieve.bench;

import io.quadsieve.bench.churn.ChurnCommand;
import io.quadsieve.bench.compare.CompareCommand;
import io.quadsieve.bench.datasets.DatasetsCommand;
import io.quadsieve.bench.everyday.EverydayCommand;
import io.quadsieve.bench.inference.InferenceCommand;
import io.quadsieve.bench.live.AgainstCommand;
import io.quadsieve.bench.live.LiveCommand;
import io.quadsieve.bench.neighbour.NeighbourCommand;
import io.quadsieve.bench.pages.PagesCommand;
import io.quadsieve.bench.places.PlacesCommand;
import io.quadsieve.bench.replace.ReplaceCommand;
import io.quadsieve.bench.scale.ClusterCommand;
import io.quadsieve.bench.scale.ScaleCommand;
import io.quadsieve.bench.source.SourceCommand;
import io.quadsieve.bench.text.TextCommand;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point of {@code bench/run}. */
@Command(
    name = "bench/run",
    description = "Measures quadsieve, alone and beside its peers.",
    mixinStandardHelpOptions = true,
    showDefaultValues = true,
    scope = ScopeType.INHERIT,
    subcommands = {
      CompareCommand.class,
      EverydayCommand.class,
      ChurnCommand.class,
      ReplaceCommand.class,
      NeighbourCommand.class,
      ScaleCommand.class,
      ClusterCommand.class,
      DatasetsCommand.class,
      LiveCommand.class,
      AgainstCommand.class,
      TextCommand.class,
      PlacesCommand.class,
      InferenceCommand.class,
      SourceCommand.class,
      PagesCommand.class
    })
public final class Bench {
  private Bench() {}

  public static void main(String[] arguments) {
    // The JDK keeps five idle connections to a server, so further clients would reconnect each
    // time.
    System.setProperty("http.maxConnections", "256");
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () ->
                    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly)));
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Bench())
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> {
              if (!(failure instanceof IOException)) {
                throw failure;
              }
              command.getErr().println("bench: " + failure);
              return 1;
            });
  }
}
