package io.quadsieve.cli.client;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs one update request on a node, and returns once its changes are queryable. */
@Command(name = "update", description = "Run a SPARQL Update.")
public final class UpdateCommand implements Callable<Integer> {
  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private NodeOption node = new NodeOption();

  @Parameters(
      paramLabel = "UPDATE|FILE",
      description = "The request, or a file that holds it; - is standard input.")
  private String update = "";

  @Override
  public Integer call() throws IOException {
    NodeClient client = node.client();
    byte[] text = RequestText.read(update);
    HttpRequest.Builder request =
        client
            .request("/update")
            .header("Content-Type", "application/sparql-update")
            .POST(BodyPublishers.ofByteArray(text));
    HttpResponse<InputStream> response =
        RequestText.showingMistakes(text, () -> client.send(request));
    response.body().close();
    RequestText.printWarnings(response, spec.commandLine().getErr());
    return ExitCode.OK;
  }
}
