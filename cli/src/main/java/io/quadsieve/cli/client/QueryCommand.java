package io.quadsieve.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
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
    TABLE(TSV_TYPE + ", text/turtle, application/trig;q=0.5"),
    CSV("text/csv"),
    TSV(TSV_TYPE),
    JSON("application/json"),
    XML("application/xml"),
    TTL("text/turtle, application/trig;q=0.5");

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

  @Option(
      names = "--analyze",
      description = "Run the query, and explain it with rows and time for each operator.")
  private boolean analyze;

  @Parameters(
      paramLabel = "QUERY|FILE",
      description = "The query, or a file that holds it; - is standard input.")
  private String query = "";

  @Override
  public Integer call() throws IOException {
    NodeClient client = node.client();
    Printer out = new Printer(spec.commandLine().getOut());
    byte[] text = RequestText.read(query);
    HttpRequest.Builder request =
        client
            .request(analyze ? "/explain?analyze=true" : explain ? "/explain" : "/sparql")
            .header("Content-Type", "application/sparql-query")
            .header("Accept", format.accept)
            .POST(BodyPublishers.ofByteArray(text));
    boolean forReader = format == Format.TABLE && out.isTerminal();
    Abbreviations abbreviations = new Abbreviations(new String(text, UTF_8));
    if (explain || analyze) {
      JsonNode explanation = RequestText.showingMistakes(text, () -> client.json(request));
      if (forReader) {
        new PlanTree(abbreviations, out.columns(), out).print(explanation);
      } else {
        out.print(explanation.toPrettyString() + "\n");
      }
      out.flush();
      return ExitCode.OK;
    }
    HttpResponse<InputStream> response =
        RequestText.showingMistakes(text, () -> client.send(request));
    RequestText.printWarnings(response, spec.commandLine().getErr());
    boolean rows = response.headers().firstValue("Content-Type").orElse("").startsWith(TSV_TYPE);
    try (BufferedReader result =
        new BufferedReader(new InputStreamReader(response.body(), UTF_8))) {
      if (forReader && rows) {
        new TerminalTable(abbreviations, out.columns(), out).print(result);
      } else if (format == Format.TABLE && rows) {
        TextTable.print(result, out);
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
