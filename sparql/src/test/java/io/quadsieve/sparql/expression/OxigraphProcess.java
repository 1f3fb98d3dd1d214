package io.quadsieve.sparql.expression;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.value.Value;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Oxigraph, in the Python that {@code OXIGRAPH_PYTHON} names, as a calculator of expressions. */
final class OxigraphProcess implements AutoCloseable {
  private final Process process;
  private final Writer requests;
  private final BufferedReader replies;

  OxigraphProcess() throws IOException {
    String python = System.getenv("OXIGRAPH_PYTHON");
    assumeTrue(python != null, "OXIGRAPH_PYTHON does not name a Python that has pyoxigraph");
    String script;
    try (InputStream source = OxigraphProcess.class.getResourceAsStream("evaluate.py")) {
      script = new String(source.readAllBytes(), UTF_8);
    }
    process =
        new ProcessBuilder(python, "-X", "utf8", "-c", script, Evaluated.PREFIXES)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    requests = process.outputWriter(UTF_8);
    replies = process.inputReader(UTF_8);
  }

  /** Null for an error. */
  @Nullable Value evaluate(String expression) throws IOException {
    requests.append(expression).append('\n').flush();
    String reply = replies.readLine();
    if (reply == null) {
      throw new IOException("Oxigraph stopped at " + expression);
    }
    if (reply.isEmpty()) {
      return null;
    }
    String[] parts = reply.split(" ", -1);
    String text = new String(HexFormat.of().parseHex(parts[1]), UTF_8);
    return Value.of(Term.of(Term.Kind.valueOf(parts[0]), text, parts[2]));
  }

  @Override
  public void close() {
    process.destroy();
  }
}
