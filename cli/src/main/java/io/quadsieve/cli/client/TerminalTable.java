package io.quadsieve.cli.client;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/**
 * Prints tab-separated results within a terminal's width. The first rows set the widths, and the
 * rest stream. If the columns cannot stand side by side, each row becomes a block of lines.
 */
final class TerminalTable {
  private static final int MEASURED_ROWS = 1000;
  private static final int GAP = 2;
  private static final int NARROWEST = 12;

  private final Abbreviations abbreviations;
  private final int columns;
  private final Printer out;
  private boolean cut;

  TerminalTable(Abbreviations abbreviations, int columns, Printer out) {
    this.abbreviations = abbreviations;
    this.columns = columns;
    this.out = out;
  }

  void print(BufferedReader tsv) throws IOException {
    String head = tsv.readLine();
    if (head == null || head.equals(TextTable.TRUTH_HEADING)) {
      out.copy(tsv);
      return;
    }
    List<String> heading = cells(head);
    List<List<String>> first = new ArrayList<>();
    String line = tsv.readLine();
    for (; line != null && first.size() < MEASURED_ROWS; line = tsv.readLine()) {
      first.add(cells(line));
    }
    int[] widths = widths(heading, first, line != null);
    boolean fits = Arrays.stream(widths).sum() + GAP * (widths.length - 1) <= columns;
    Consumer<List<String>> printer =
        row -> out.print(fits ? sideBySide(row, widths) : block(heading, row));
    if (fits) {
      printer.accept(heading);
      printer.accept(Arrays.stream(widths).mapToObj("─"::repeat).toList());
    }
    first.forEach(printer);
    long rows = first.size();
    for (; line != null; line = tsv.readLine(), rows++) {
      printer.accept(cells(line));
    }
    out.print(String.format(Locale.ROOT, "%,d %s\n", rows, rows == 1 ? "row" : "rows"));
    if (cut) {
      out.print("Use --format tsv to see whole values.\n");
    }
  }

  private List<String> cells(String line) {
    return Arrays.stream(line.split("\t", -1))
        .map(abbreviations::in)
        .map(TerminalText::line)
        .toList();
  }

  /** Narrow columns get what they need, and the wide ones share the rest alike. */
  private int[] widths(List<String> heading, List<List<String>> rows, boolean moreFollow) {
    int[] needed = heading.stream().mapToInt(TerminalText::width).toArray();
    for (List<String> row : rows) {
      for (int at = 0; at < Math.min(row.size(), needed.length); at++) {
        needed[at] = Math.max(needed[at], TerminalText.width(row.get(at)));
      }
    }
    int room = columns - GAP * (needed.length - 1);
    // Rows that were not measured may be longer, so they get what is left over.
    int spare = moreFollow ? Math.max(0, room - Arrays.stream(needed).sum()) / needed.length : 0;
    int[] widths = {};
    for (int most = Math.max(room, NARROWEST); most >= NARROWEST; most--) {
      int cap = most;
      widths = Arrays.stream(needed).map(width -> Math.min(width + spare, cap)).toArray();
      if (Arrays.stream(widths).sum() <= room) {
        break;
      }
    }
    return widths;
  }

  private String sideBySide(List<String> row, int[] widths) {
    StringBuilder text = new StringBuilder();
    for (int at = 0; at < Math.min(row.size(), widths.length); at++) {
      text.append(TerminalText.padded(fitted(row.get(at), widths[at]), widths[at] + GAP));
    }
    return text.toString().stripTrailing() + "\n";
  }

  private String block(List<String> heading, List<String> row) {
    int names =
        Math.min(columns / 3, heading.stream().mapToInt(TerminalText::width).max().orElse(0));
    StringBuilder text = new StringBuilder();
    for (int at = 0; at < Math.min(row.size(), heading.size()); at++) {
      text.append(
          sideBySide(
              List.of(heading.get(at), row.get(at)), new int[] {names, columns - names - GAP}));
    }
    return text + "\n";
  }

  /** An IRI loses its middle, since its end tells it from its neighbours. */
  private String fitted(String cell, int width) {
    if (TerminalText.width(cell) <= width) {
      return cell;
    }
    cut = true;
    int tail = cell.startsWith("<") ? 2 * (width - 1) / 3 : 0;
    String end =
        new StringBuilder(TerminalText.start(new StringBuilder(cell).reverse().toString(), tail))
            .reverse()
            .toString();
    return TerminalText.start(cell, width - 1 - tail) + "…" + end;
  }
}
