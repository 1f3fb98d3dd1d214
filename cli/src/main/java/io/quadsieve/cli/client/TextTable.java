package io.quadsieve.cli.client;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Prints tab-separated results in columns. The first rows set the widths; the rest stream. */
final class TextTable {
  static final String TRUTH_HEADING = "?_askResult";

  private static final int MEASURED_ROWS = 1000;
  private static final int MAX_PADDED_WIDTH = 80;
  private static final Pattern XSD_TYPE =
      Pattern.compile("\"\\^\\^<http://www\\.w3\\.org/2001/XMLSchema#(\\w+)>$");

  private TextTable() {}

  static void print(BufferedReader tsv, Printer out) throws IOException {
    List<String[]> first = new ArrayList<>();
    String line = tsv.readLine();
    for (; line != null && first.size() <= MEASURED_ROWS; line = tsv.readLine()) {
      first.add(cells(line));
    }
    if (first.isEmpty()) {
      return;
    }
    String[] heading = first.get(0);
    if (first.size() == 2 && Arrays.equals(heading, new String[] {TRUTH_HEADING})) {
      out.print(first.get(1)[0] + "\n");
      return;
    }
    int[] widths = new int[heading.length];
    for (String[] row : first) {
      for (int at = 0; at < Math.min(row.length, widths.length); at++) {
        widths[at] = Math.max(widths[at], Math.min(width(row[at]), MAX_PADDED_WIDTH));
      }
    }
    first.add(1, Arrays.stream(widths).mapToObj("-"::repeat).toArray(String[]::new));
    first.forEach(row -> out.print(padded(row, widths)));
    for (; line != null; line = tsv.readLine()) {
      out.print(padded(cells(line), widths));
    }
  }

  private static String[] cells(String line) {
    String[] cells = line.split("\t", -1);
    for (int at = 0; at < cells.length; at++) {
      Matcher type = XSD_TYPE.matcher(cells[at]);
      cells[at] = TerminalText.line(type.replaceFirst("\"^^xsd:$1"));
    }
    return cells;
  }

  private static String padded(String[] row, int[] widths) {
    StringBuilder text = new StringBuilder();
    for (int at = 0; at < row.length; at++) {
      int width = at < widths.length ? widths[at] : 0;
      text.append(row[at]).append(" ".repeat(2 + Math.max(0, width - width(row[at]))));
    }
    return text.toString().stripTrailing() + "\n";
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}
