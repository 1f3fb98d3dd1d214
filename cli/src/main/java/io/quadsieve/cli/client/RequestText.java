package io.quadsieve.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** The text of a query or an update, given on the command line or as {@code @FILE}. */
final class RequestText {
  private RequestText() {}

  static byte[] read(String argument) throws IOException {
    if (!argument.startsWith("@")) {
      return argument.getBytes(UTF_8);
    }
    if (argument.equals("@-")) {
      return System.in.readAllBytes();
    }
    Path file = Path.of(argument.substring(1));
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      String reason = e instanceof NoSuchFileException ? "no such file" : e.toString();
      throw new QuadsieveException(Fault.BAD_INPUT, "cannot read " + file + ": " + reason, e);
    }
  }

  /** Prints what the request asked for and silently did not get. */
  static void printWarnings(HttpResponse<?> response, PrintWriter err) {
    for (String warning : response.headers().allValues("Quadsieve-Warning")) {
      err.println("warning: " + warning.replaceAll("\\p{Cc}", "?"));
    }
    err.flush();
  }
}
