package io.quadsieve.bench.scale;

import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.report.Markdown;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the figures of {@code scale} as Markdown, and the cost against the size as a chart. */
final class ScaleReport {
  private static final double MEBIBYTE = 1 << 20;

  private final ScaleFigures figures;
  private final Markdown report = new Markdown();

  private ScaleReport(ScaleFigures figures) {
    this.figures = figures;
  }

  static String write(ScaleFigures figures, String conditions, Path out) throws IOException {
    ScaleReport scale = new ScaleReport(figures);
    scale.report.paragraph(conditions);
    scale.growth();
    scale.loads();
    scale.queries();
    Files.writeString(out.resolve("scale.svg"), CostChart.draw(figures.loads));
    Files.writeString(out.resolve("scale.md"), scale.report.toString());
    return scale.report.toString();
  }

  private void growth() {
    List<List<String>> rows = new ArrayList<>();
    for (String field : List.of("quads", "graphs", "groups", "filterBytes", "diskBytes")) {
      rows.add(row(field, status(figures.tenth, field), status(figures.full, field)));
    }
    List<Cost> loads = List.copyOf(figures.loads.values());
    if (!loads.isEmpty()) {
      costs(rows, "loaded quad", loads.get(0), loads.get(loads.size() - 1));
    }
    costs(rows, "quad of a scattered change", figures.tenth.scatter, figures.full.scatter);
    rows.add(
        row(
            "Selective queries, geometric mean, ms",
            Ratio.geometricMean(figures.tenth.millis.values()),
            Ratio.geometricMean(figures.full.millis.values())));
    report.table(List.of("", "A tenth", "All", "Ratio"), rows);
    List<String> facts = new ArrayList<>(figures.facts);
    if (!figures.unfilteredMillis.isEmpty() && !figures.full.millis.isEmpty()) {
      facts.add(
          "Warm, with no filters, selective queries take %s as long"
              .formatted(Markdown.times(Ratio.of(figures.unfilteredMillis, figures.full.millis))));
    }
    cold(facts, "both filter levels", figures.cold);
    cold(facts, "no filters", figures.unfilteredCold);
    report.list(facts);
  }

  private static void cold(List<String> facts, String level, Map<String, ColdReads.Reading> cold) {
    if (!cold.isEmpty()) {
      facts.add(
          "Cold, with %s: %s MiB read and %s ms, geometric means"
              .formatted(
                  level,
                  Markdown.figure(
                      Ratio.geometricMean(
                          cold.values().stream().map(read -> read.bytes() / MEBIBYTE).toList())),
                  Markdown.figure(
                      Ratio.geometricMean(
                          cold.values().stream().map(ColdReads.Reading::millis).toList()))));
    }
  }

  private void loads() {
    List<List<String>> rows = new ArrayList<>();
    figures.loads.forEach(
        (quads, cost) ->
            rows.add(cells(figure(quads), cost.rate(), cost.microsEach(), cost.bytesEach())));
    report.table(List.of("Quads", "Quads a second", "µs a quad", "Bytes written a quad"), rows);
  }

  private void queries() {
    List<List<String>> rows = new ArrayList<>();
    for (String query : figures.firstFileRows.keySet()) {
      ColdReads.Reading cold = figures.cold.get(query);
      rows.add(
          cells(
              query,
              figures.firstFileRows.get(query),
              figures.tenth.rows.get(query),
              figures.full.rows.get(query),
              figures.tenth.millis.get(query),
              figures.full.millis.get(query),
              figures.unfilteredMillis.get(query),
              cold == null ? null : cold.bytes() / MEBIBYTE,
              cold == null ? null : cold.millis()));
    }
    report.table(
        List.of(
            "Query",
            "Rows: first file",
            "a tenth",
            "all",
            "ms: a tenth",
            "all",
            "no filters",
            "Cold: MiB",
            "ms"),
        rows);
  }

  private static void costs(
      List<List<String>> rows, String unit, @Nullable Cost tenth, @Nullable Cost full) {
    if (tenth != null && full != null) {
      rows.add(row("Processor time for a " + unit + ", µs", tenth.microsEach(), full.microsEach()));
      rows.add(row("Bytes written for a " + unit, tenth.bytesEach(), full.bytesEach()));
    }
  }

  private static double status(ScaleFigures.Size size, String field) {
    return size.status == null ? Double.NaN : size.status.path(field).asDouble();
  }

  private static List<String> row(String name, double tenth, double full) {
    return List.of(name, figure(tenth), figure(full), Markdown.times(full / tenth));
  }

  private static List<String> cells(String name, @Nullable Number... numbers) {
    return Stream.concat(Stream.of(name), Arrays.stream(numbers).map(ScaleReport::figure)).toList();
  }

  private static String figure(@Nullable Number number) {
    return Markdown.figure(number == null ? null : number.doubleValue());
  }
}
