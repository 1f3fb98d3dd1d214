package io.quadsieve.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.syntax.Mistake;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** The text of a query or an update, given on the command line or in a file. */
final class RequestText {
  private static final Pattern SPARQL_SIGN = Pattern.compile("[{<\n\0]");
  private static final Pattern FILE_NAME = Pattern.compile("\\S*[./]\\S*");
  private static final int CHARACTERS_AROUND = 60;

  private RequestText() {}

  static byte[] read(String argument) throws IOException {
    if (argument.equals("@-") || argument.equals("-")) {
      return System.in.readAllBytes();
    }
    if (!argument.startsWith("@") && !namesAFile(argument)) {
      return argument.getBytes(UTF_8);
    }
    Path file = Path.of(argument.startsWith("@") ? argument.substring(1) : argument);
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      String reason = e instanceof NoSuchFileException ? "no such file" : e.toString();
      throw new QuadsieveException(Fault.BAD_INPUT, "cannot read " + file + ": " + reason, e);
    }
  }

  /** A misspelt file name should be reported as that, and not as bad SPARQL. */
  private static boolean namesAFile(String argument) {
    return !SPARQL_SIGN.matcher(argument).find()
        && (new File(argument).isFile() || FILE_NAME.matcher(argument).matches());
  }

  /**
   * Makes a call that sends the text. If the node finds a mistake in it, the failure shows where.
   */
  static <T> T showingMistakes(byte[] text, Supplier<T> call) {
    try {
      return call.get();
    } catch (QuadsieveException e) {
      Mistake mistake = Mistake.in(String.valueOf(e.getMessage()));
      String[] lines = new String(text, UTF_8).split("\r\n|\r|\n", -1);
      if (e.fault() != Fault.BAD_INPUT || mistake.line() < 1 || mistake.line() > lines.length) {
        throw e;
      }
      throw new SyntaxException(mistake.toString(), excerpt(lines[mistake.line() - 1], mistake), e);
    }
  }

  /** The line, or of a long one the part around the mistake, and a caret under the place. */
  private static String excerpt(String line, Mistake mistake) {
    int place = Math.max(0, Math.min(line.length(), mistake.column() - 1));
    int start = Math.max(0, place - CHARACTERS_AROUND);
    int end = Math.min(line.length(), place + CHARACTERS_AROUND);
    String before =
        (start > 0 ? "..." : "")
            + TerminalText.line(line.substring(start, place).replace('\t', ' '));
    String after =
        TerminalText.line(line.substring(place, end).replace('\t', ' '))
            + (end < line.length() ? "..." : "");
    String number = "  " + mistake.line();
    return "%s | %s%s\n%s | %s^"
        .formatted(
            number,
            before,
            after,
            " ".repeat(number.length()),
            " ".repeat(TerminalText.width(before)));
  }

  /** Prints what the request asked for and silently did not get. */
  static void printWarnings(HttpResponse<?> response, PrintWriter err) {
    for (String warning : response.headers().allValues("Quadsieve-Warning")) {
      err.println("warning: " + warning.replaceAll("\\p{Cc}", "?"));
    }
    err.flush();
  }
}
