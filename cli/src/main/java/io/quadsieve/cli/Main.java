package io.quadsieve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.cli.client.BackupCommand;
import io.quadsieve.cli.client.CheckCommand;
import io.quadsieve.cli.client.ExportCommand;
import io.quadsieve.cli.client.QueryCommand;
import io.quadsieve.cli.client.StatusCommand;
import io.quadsieve.cli.client.SyntaxException;
import io.quadsieve.cli.client.TerminalText;
import io.quadsieve.cli.client.UpdateCommand;
import io.quadsieve.cli.client.WatchCommand;
import io.quadsieve.cli.load.LoadCommand;
import io.quadsieve.cli.load.RejectedCommand;
import io.quadsieve.cli.node.PreviewCommand;
import io.quadsieve.cli.node.Release;
import io.quadsieve.cli.node.RestoreChangelogCommand;
import io.quadsieve.cli.node.RestoreCommand;
import io.quadsieve.cli.node.ServeCommand;
import io.quadsieve.cli.node.ServeOptions;
import io.quadsieve.cli.node.SetAsideCommand;
import io.quadsieve.cli.node.UnpackCommand;
import io.quadsieve.cli.shapes.ValidateCommand;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.kafka.KafkaCallException;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * The {@code quadsieve} command. A subcommand writes to its command line's {@code getOut()} and
 * {@code getErr()}, throws {@link QuadsieveException} to fail with status 1, and {@link
 * ParameterException} for status 2.
 */
@Command(
    name = "quadsieve",
    description = "A live RDF quad store on Apache Kafka.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    usageHelpAutoWidth = true)
public final class Main {
  private static final List<Class<?>> SUBCOMMANDS =
      List.of(
          ServeCommand.class,
          LoadCommand.class,
          PreviewCommand.class,
          RejectedCommand.class,
          QueryCommand.class,
          UpdateCommand.class,
          WatchCommand.class,
          StatusCommand.class,
          CheckCommand.class,
          ValidateCommand.class,
          ExportCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          UnpackCommand.class,
          SetAsideCommand.class,
          RestoreChangelogCommand.class,
          CommandLine.HelpCommand.class);

  private Main() {}

  public static void main(String[] arguments) {
    // The JDK keeps a native buffer for each thread, as large as its largest read or write. All of
    // them together may take only as much as the heap, and a node has hundreds of threads.
    System.getProperties()
        .putIfAbsent(
            "jdk.nio.maxCachedBufferSize", Long.toString(Runtime.getRuntime().maxMemory() / 1024));
    CommandLine commandLine = commandLineFor(arguments);
    // Not System.out, which would hide a closed pipe or a full disk.
    commandLine.setOut(writer(FileDescriptor.out)).setErr(writer(FileDescriptor.err));
    int status = commandLine.execute(arguments);
    commandLine.getOut().flush();
    commandLine.getErr().flush();
    System.exit(status);
  }

  /** Returns the command with all its subcommands, ready to execute. */
  public static CommandLine commandLine() {
    CommandLine command = new CommandLine(new Main());
    SUBCOMMANDS.forEach(command::addSubcommand);
    return configure(command.addSubcommand("completion", new AutoComplete.GenerateCompletion()));
  }

  /** To read the options of all subcommands takes a fifth of a second, and most runs need one. */
  private static CommandLine commandLineFor(String[] arguments) {
    return SUBCOMMANDS.stream()
        .filter(type -> type != CommandLine.HelpCommand.class && arguments.length > 0)
        .filter(type -> type.getAnnotation(Command.class).name().equals(arguments[0]))
        .findFirst()
        .map(type -> configure(new CommandLine(new Main()).addSubcommand(type)))
        .orElseGet(Main::commandLine);
  }

  private static CommandLine configure(CommandLine command) {
    return ServeOptions.configure(command)
        .setParameterExceptionHandler(Main::reportUsage)
        .setExecutionExceptionHandler(Main::reportFailure);
  }

  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8), true);
  }

  private static int reportUsage(ParameterException problem, String[] arguments) {
    CommandLine command = problem.getCommandLine();
    PrintWriter err = command.getErr();
    if (arguments.length == 0) {
      command.usage(err);
    } else {
      err.println("quadsieve: " + TerminalText.line(String.valueOf(problem.getMessage())));
      UnmatchedArgumentException.printSuggestions(problem, err);
      err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return ExitCode.USAGE;
  }

  private static int reportFailure(Exception failure, CommandLine command, ParseResult parsed)
      throws Exception {
    String message;
    if (failure instanceof QuadsieveException
        || failure instanceof KafkaCallException
        || failure instanceof SyntaxException) {
      message = failure.getMessage();
    } else if (failure instanceof UncheckedIOException) {
      message = String.valueOf(failure.getCause());
    } else if (failure instanceof IOException) {
      message = failure.toString();
    } else {
      throw failure;
    }
    command.getErr().println("quadsieve: " + TerminalText.line(String.valueOf(message)));
    if (failure instanceof SyntaxException syntax) {
      command.getErr().println(syntax.excerpt());
    }
    return ExitCode.SOFTWARE;
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"quadsieve " + Release.name()};
    }
  }
}
