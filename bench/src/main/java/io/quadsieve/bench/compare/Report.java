package io.quadsieve.bench.compare;

import static io.quadsieve.bench.report.Markdown.figure;

import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.measure.Timing;
import io.quadsieve.bench.report.Chart;
import io.quadsieve.bench.report.Markdown;
import io.quadsieve.bench.workload.NamedQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Lays out the results so far as tables and a chart. */
final class Report {
  private static final double MEBIBYTE = 1 << 20;

  private final Results results;
  private final AnswerVerdicts verdicts;
  private final List<String> queries;
  private final String conditions;
  private final int clients;
  private final int writeRate;

  Report(Results results, List<NamedQuery> queries, String conditions, int clients, int writeRate) {
    this.results = results;
    this.verdicts = new AnswerVerdicts(results);
    this.queries = queries.stream().map(NamedQuery::name).toList();
    this.conditions = conditions;
    this.clients = clients;
    this.writeRate = writeRate;
  }

  /** Writes both files, and returns the Markdown. */
  String write(Path folder) throws IOException {
    Map<String, Map<String, Double>> warm = new LinkedHashMap<>();
    results.systems.values().forEach(run -> warm.put(run.label, verdicts.medians(run, run.warm)));
    String title = "Warm query times over HTTP (logarithmic; shorter is faster)";
    Files.writeString(folder.resolve("compare.svg"), Chart.draw(title, queries, warm));
    String text = markdown();
    Files.writeString(folder.resolve("compare.md"), text);
    return text;
  }

  String markdown() {
    Markdown page = new Markdown();
    page.paragraph(conditions);
    CompareRun own = results.systems.get(Contender.QUADSIEVE);
    if (own != null) {
      page.heading("Ratios");
      page.table(List.of("quadsieve", "Figure"), Headline.rows(results, own));
    }
    List<CompareRun> systems = List.copyOf(results.systems.values());
    List<CompareRun> loads =
        Stream.concat(systems.stream(), Stream.ofNullable(results.tenth)).toList();
    resources(page, loads);
    byQuery(
        page,
        "Warm queries, median ms",
        loads,
        run -> AnswerVerdicts.figures(run.warm, Timing::median));
    byQuery(
        page,
        "Unseen texts, median ms",
        systems,
        run -> AnswerVerdicts.figures(run.unseen, Timing::median));
    byQuery(
        page, "First runs, ms", systems, run -> AnswerVerdicts.figures(run.first, Reply::millis));
    byQuery(
        page, "Answers a second, " + clients + " clients", systems, run -> run.answersPerSecond);
    String writes = "Under up to " + writeRate + " replaces a second, ";
    byQuery(
        page,
        writes + "median ms",
        systems,
        run -> AnswerVerdicts.figures(run.underWrites, Timing::median));
    byQuery(
        page,
        writes + "99th percentile ms",
        systems,
        run -> AnswerVerdicts.figures(run.underWrites, Timing::percentile99));
    byQuery(page, "Slowest shuffle over the written order", systems, run -> run.shuffledSlowdown);

    List<CompareRun> ablation = results.ablation;
    byQuery(
        page,
        "Ablation, median ms",
        ablation,
        run -> AnswerVerdicts.figures(run.warm, Timing::median));
    List<CompareRun> sieves = ablation.isEmpty() ? systems : ablation;
    byQuery(page, "Groups left by the filters, %", sieves, run -> run.groupsLeftPercent);
    byQuery(page, "Graphs left by the filters, %", sieves, run -> run.graphsLeftPercent);

    page.heading("Time-outs, failures and disagreements");
    List<String> remarks = verdicts.remarks();
    page.list(remarks.isEmpty() ? List.of("None.") : remarks);
    return page.toString();
  }

  private static void resources(Markdown page, List<CompareRun> runs) {
    Map<String, ToDoubleFunction<CompareRun>> figures = new LinkedHashMap<>();
    figures.put("Load, s", run -> run.loadSeconds);
    figures.put("Load, quads a second", CompareRun::loadRate);
    figures.put("Until idle after the load, s", run -> run.settleSeconds);
    figures.put("Disk, MiB", run -> run.diskBytes / MEBIBYTE);
    figures.put("Disk, bytes a quad", run -> run.diskBytes / run.quads);
    figures.put("Kafka's log besides, bytes a quad", run -> run.brokerBytes / run.quads);
    figures.put("Filters, bytes a quad", run -> run.filterBytes / run.quads);
    figures.put("Groups", run -> run.groups);
    figures.put("Resident without mapped files, MiB", run -> run.anonymousBytes / MEBIBYTE);
    figures.put("Resident at its peak, MiB", run -> run.peakResidentBytes / MEBIBYTE);
    figures.put("Replaces a second, achieved", run -> run.replacesPerSecond);
    List<List<String>> rows = new ArrayList<>();
    figures.forEach(
        (label, figure) -> {
          if (runs.stream().mapToDouble(figure).anyMatch(Double::isFinite)) {
            rows.add(row(List.of(label), runs, run -> figure(figure.applyAsDouble(run))));
          }
        });
    page.heading("Loading and resources");
    page.table(row(List.of(""), runs, run -> run.label), rows);
  }

  /** The last row's mean covers only the queries that have a trusted figure in every column. */
  private void byQuery(
      Markdown page,
      String title,
      List<CompareRun> all,
      Function<CompareRun, Map<String, Double>> figures) {
    List<CompareRun> runs = all.stream().filter(run -> !figures.apply(run).isEmpty()).toList();
    if (runs.isEmpty()) {
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    List<String> common = new ArrayList<>(queries);
    for (String query : queries) {
      long rightRows = verdicts.rightRows(query);
      List<String> head = List.of(query, figure(rightRows < 0 ? null : (double) rightRows));
      rows.add(row(head, runs, run -> cell(run, query, figures.apply(run))));
    }
    List<CompareRun> averaged = runs.stream().filter(run -> !run.equals(results.tenth)).toList();
    averaged.forEach(run -> common.retainAll(verdicts.counted(run, figures.apply(run)).keySet()));
    Function<CompareRun, Double> mean =
        run -> Ratio.geometricMean(common.stream().map(figures.apply(run)::get).toList());
    // A share of zero would swallow a geometric mean.
    if (!common.isEmpty() && !title.endsWith("%")) {
      List<String> head = List.of("Geometric mean of " + common.size(), "");
      rows.add(row(head, runs, run -> figure(averaged.contains(run) ? mean.apply(run) : null)));
    }
    page.heading(title);
    page.table(row(List.of("Query", "Rows"), runs, run -> run.label), rows);
  }

  private String cell(CompareRun run, String query, Map<String, Double> figures) {
    Double figure = figures.get(query);
    Reply reply = run.first.get(query);
    if (figure == null || reply == null) {
      return run.failures.getOrDefault(query, Markdown.ABSENT).replaceFirst(":.*", "");
    }
    return verdicts.counts(run, query)
        ? figure(figure)
        : "%s (%,d rows)".formatted(figure(figure), reply.answer().rows());
  }

  private static List<String> row(
      List<String> head, List<CompareRun> runs, Function<CompareRun, String> cell) {
    return Stream.concat(head.stream(), runs.stream().map(cell)).toList();
  }
}
