package io.quadsieve.cli.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.quadsieve.cli.client.NodeClient;
import io.quadsieve.cli.client.NodeOption;
import io.quadsieve.cli.client.TerminalText;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code quadsieve rejected}. */
@Command(
    name = "rejected",
    sortOptions = false,
    description = "Lists the latest rejected records, or sends some of them again.")
public final class RejectedCommand implements Callable<Integer> {
  private static final int MAX_LIMIT = 10_000;

  @Mixin private NodeOption node = new NodeOption();

  @Option(names = "--limit", paramLabel = "N", description = "How many to list (default: 20).")
  private int limit = 20;

  @Option(names = "--json", description = "List them as JSON.")
  private boolean json;

  @Option(
      names = "--resend",
      paramLabel = "ID",
      arity = "1..*",
      description = "Send these to their topics again, in this order.")
  private List<String> resend = new ArrayList<>();

  @Spec private CommandSpec spec = CommandSpec.create();

  @Override
  public Integer call() throws IOException {
    if (limit < 1 || limit > MAX_LIMIT) {
      throw new ParameterException(spec.commandLine(), "--limit is from 1 to " + MAX_LIMIT);
    }
    PrintWriter out = spec.commandLine().getOut();
    if (resend.isEmpty()) {
      list(node.client(), out);
    } else {
      resend(node.client());
      out.println("Sent " + LoadReport.count(resend.size(), "record") + " again.");
    }
    return ExitCode.OK;
  }

  private void list(NodeClient client, PrintWriter out) {
    JsonNode rejections = client.json(client.request("/rejected?limit=" + limit));
    if (json) {
      // The escapes that keep a terminal safe are JSON's own.
      out.println(TerminalText.line(rejections.toString()));
      return;
    }
    if (rejections.isEmpty()) {
      spec.commandLine().getErr().println("Nothing has been rejected.");
    }
    for (JsonNode one : rejections) {
      out.printf(
          "%s  %s  from %s, partition %s, offset %s%n",
          text(one, "id"),
          text(one, "time"),
          text(one, "topic"),
          text(one, "partition"),
          text(one, "offset"));
      for (String field : List.of("reason", "key", "preview")) {
        out.printf("  %-8s %s%n", field, text(one, field));
      }
    }
  }

  private void resend(NodeClient client) throws IOException {
    ArrayNode ids = JsonNodeFactory.instance.arrayNode();
    resend.forEach(ids::add);
    client
        .send(
            client
                .request("/rejected/resend")
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofString(ids.toString())))
        .body()
        .close();
  }

  private static String text(JsonNode rejection, String field) {
    return rejection.hasNonNull(field) ? TerminalText.line(rejection.path(field).asText()) : "-";
  }
}
