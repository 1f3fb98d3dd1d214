package io.quadsieve.cli.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Prints the answer of {@code /explain} for a reader: the plan as a tree, and the sieve's work. */
final class PlanTree {
  private static final int MOST_REASONS = 5;
  private static final int FIGURES_WIDTH = 30;

  private final Abbreviations abbreviations;
  private final int columns;
  private final Printer out;

  private record Line(int depth, String operator, String figures) {}

  PlanTree(Abbreviations abbreviations, int columns, Printer out) {
    this.abbreviations = abbreviations;
    this.columns = columns;
    this.out = out;
  }

  void print(JsonNode explanation) {
    printTree(
        explanation.has("operators")
            ? measured(explanation.path("operators"))
            : planned(explanation.path("plan").asText()));
    JsonNode groups = explanation.path("groups");
    JsonNode graphs = explanation.path("graphs");
    printf(
        "\nThe filters leave %,d of %,d groups, and %,d of %,d graphs.\n",
        groups.path("candidates").asLong(),
        groups.path("total").asLong(),
        graphs.path("candidates").asLong(),
        graphs.path("total").asLong());
    Map<String, Integer> dismissed = new TreeMap<>();
    explanation
        .path("sieve")
        .forEach(
            group ->
                group
                    .path("dismissedBy")
                    .forEach(pattern -> dismissed.merge(pattern.asText(), 1, Integer::sum)));
    dismissed.entrySet().stream()
        .sorted(Map.Entry.<String, Integer>comparingByValue().reversed())
        .limit(MOST_REASONS)
        .forEach(
            reason ->
                printf("  %,d cannot match %s\n", reason.getValue(), readable(reason.getKey())));
    JsonNode read = explanation.path("read");
    if (read.isObject()) {
      printf(
          "Read: groups %,d, graphs %,d, quads %,d.\n",
          read.path("groups").asLong(), read.path("graphs").asLong(), read.path("quads").asLong());
    }
  }

  private static List<Line> measured(JsonNode operators) {
    List<Line> lines = new ArrayList<>();
    for (JsonNode operator : operators) {
      long rows = operator.path("rows").asLong();
      String figures =
          String.format(
              Locale.ROOT,
              " %,11d %s %,9.1f ms",
              rows,
              rows == 1 ? "row " : "rows",
              operator.path("millis").asDouble());
      lines.add(
          new Line(operator.path("depth").asInt(), operator.path("operator").asText(), figures));
    }
    return lines;
  }

  private static List<Line> planned(String plan) {
    return plan.lines()
        .map(line -> new Line((line.length() - line.stripLeading().length()) / 2, line.strip(), ""))
        .toList();
  }

  private void printTree(List<Line> lines) {
    // From the last line up, since a branch is drawn on only where a sibling follows.
    String[] drawn = new String[lines.size()];
    BitSet followed = new BitSet();
    for (int at = lines.size() - 1; at >= 0; at--) {
      Line line = lines.get(at);
      StringBuilder branches = new StringBuilder();
      for (int depth = 1; depth < line.depth; depth++) {
        branches.append(followed.get(depth) ? "│  " : "   ");
      }
      if (line.depth > 0) {
        branches.append(followed.get(line.depth) ? "├─ " : "└─ ");
      }
      followed.set(line.depth);
      followed.clear(line.depth + 1, Math.max(line.depth + 1, followed.length()));
      drawn[at] = branches + readable(line.operator);
    }
    int widest = Arrays.stream(drawn).mapToInt(TerminalText::width).max().orElse(0);
    for (int at = 0; at < drawn.length; at++) {
      String figures = lines.get(at).figures;
      int width = Math.max(1, Math.min(widest, columns - (figures.isEmpty() ? 0 : FIGURES_WIDTH)));
      String text =
          TerminalText.width(drawn[at]) <= width
              ? drawn[at]
              : TerminalText.start(drawn[at], width - 1) + "…";
      out.print((TerminalText.padded(text, width) + figures).stripTrailing() + "\n");
    }
  }

  private String readable(String text) {
    return TerminalText.line(abbreviations.in(text));
  }

  private void printf(String format, Object... arguments) {
    out.print(String.format(Locale.ROOT, format, arguments));
  }
}
