package io.quadsieve.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs one query on a node and prints its result. */
@Command(name = "query", description = "Run a SPARQL query.")
public final class QueryCommand implements Callable<Integer> {
  private static final String TSV_TYPE = "text/tab-separated-values";

  enum Format {
    TABLE(TSV_TYPE + ", text/turtle"),
    CSV("text/csv"),
    TSV(TSV_TYPE),
    JSON("application/json"),
    XML("application/xml"),
    TTL("text/turtle");

    private final String accept;

    Format(String accept) {
      this.accept = accept;
    }
  }

  @Spec private CommandSpec spec = CommandSpec.create();
  @Mixin private NodeOption node = new NodeOption();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table, csv, tsv, json, xml or ttl (default: a table, or Turtle for triples).")
  private Format format = Format.TABLE;

  @Option(names = "--explain", description = "Show the plan and what the filters dismiss.")
  private boolean explain;

  @Parameters(
      paramLabel = "QUERY|@FILE",
      description = "The query, or a file that holds it; @- is standard input.")
  private String query = "";

  @Override
  public Integer call() throws IOException {
    NodeClient client = node.client();
    Output out = new Output(spec.commandLine().getOut());
    HttpRequest.Builder request =
        client
            .request(explain ? "/explain" : "/sparql")
            .header("Content-Type", "application/sparql-query")
            .header("Accept", format.accept)
            .POST(BodyPublishers.ofByteArray(RequestText.read(query)));
    if (explain) {
      out.print(client.json(request).toPrettyString() + "\n");
      out.flush();
      return ExitCode.OK;
    }
    HttpResponse<InputStream> response = client.send(request);
    RequestText.printWarnings(response, spec.commandLine().getErr());
    boolean rows = response.headers().firstValue("Content-Type").orElse("").startsWith(TSV_TYPE);
    try (BufferedReader result =
        new BufferedReader(new InputStreamReader(response.body(), UTF_8))) {
      if (format == Format.TABLE && rows) {
        Table.print(result, out);
      } else {
        out.copy(result);
      }
    } catch (IOException e) {
      throw client.brokenOff(e);
    }
    out.flush();
    return ExitCode.OK;
  }
}
