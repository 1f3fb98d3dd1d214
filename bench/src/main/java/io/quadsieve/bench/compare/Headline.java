package io.quadsieve.bench.compare;

import static io.quadsieve.bench.report.Markdown.figure;
import static io.quadsieve.bench.report.Markdown.times;

import io.quadsieve.bench.client.Answer;
import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.report.Markdown;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The ratios that sum up a comparison, all from quadsieve's side. */
final class Headline {
  private final Results results;
  private final AnswerVerdicts verdicts;
  private final CompareRun own;
  private final Map<String, Double> warm;
  private final List<List<String>> rows = new ArrayList<>();

  private Headline(Results results, CompareRun own) {
    this.results = results;
    this.verdicts = new AnswerVerdicts(results);
    this.own = own;
    this.warm = verdicts.medians(own, own.warm);
  }

  static List<List<String>> rows(Results results, CompareRun own) {
    Headline headline = new Headline(results, own);
    results.systems.values().stream().filter(run -> !run.equals(own)).forEach(headline::against);
    headline.alone();
    return headline.rows;
  }

  private void against(CompareRun peer) {
    Map<String, Double> theirs = verdicts.medians(peer, peer.warm);
    add("Warm queries: speed against " + peer.label, times(Ratio.of(theirs, warm)));
    warm.keySet().stream()
        .filter(theirs::containsKey)
        .min(Comparator.comparingDouble(query -> get(theirs, query) / get(warm, query)))
        .ifPresent(
            query ->
                add(
                    "Worst single query: speed against " + peer.label,
                    "%s (%s, %s ms against %s)"
                        .formatted(
                            times(get(theirs, query) / get(warm, query)),
                            query,
                            figure(warm.get(query)),
                            figure(theirs.get(query)))));
    add(
        "Unseen texts: speed against " + peer.label,
        times(Ratio.of(verdicts.medians(peer, peer.unseen), verdicts.medians(own, own.unseen))));
    add(
        "Several clients: throughput against " + peer.label,
        times(
            Ratio.of(
                verdicts.counted(own, own.answersPerSecond),
                verdicts.counted(peer, peer.answersPerSecond))));
    add("Load rate against " + peer.label, times(own.loadRate() / peer.loadRate()));
    add("Disk space against " + peer.label, times(own.diskBytes / peer.diskBytes));
  }

  private void alone() {
    own.shuffledSlowdown.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .ifPresent(
            worst ->
                add(
                    "Shuffled patterns: time against the written order",
                    "%s, at worst %s (%s)"
                        .formatted(
                            times(Ratio.geometricMean(own.shuffledSlowdown.values())),
                            times(worst.getValue()),
                            worst.getKey())));
    add(
        "Under " + figure(own.replacesPerSecond) + " replaces a second: time against quiet",
        times(
            Ratio.of(
                verdicts.medians(own, own.underWrites), verdicts.medians(own, own.beforeWrites))));
    add("Filter bytes a quad", figure(own.filterBytes / own.quads));
    CompareRun tenth = results.tenth;
    if (tenth != null) {
      String scale = "On " + figure((double) own.quads / tenth.quads) + " times the data: ";
      // A query is selective if the other nine tenths change nothing in its answer.
      Map<String, Double> selective = verdicts.medians(tenth, tenth.warm);
      selective.keySet().removeIf(query -> !answer(tenth, query).equals(answer(own, query)));
      add(scale + "time of queries whose answers do not grow", times(Ratio.of(warm, selective)));
      add(scale + "load time for each quad", times(tenth.loadRate() / own.loadRate()));
    }
  }

  private void add(String label, String figure) {
    if (!figure.equals(Markdown.ABSENT)) {
      rows.add(List.of(label, figure));
    }
  }

  private static Optional<Answer> answer(CompareRun run, String query) {
    return Optional.ofNullable(run.first.get(query)).map(Reply::answer);
  }

  private static double get(Map<String, Double> figures, String query) {
    return figures.getOrDefault(query, Double.NaN);
  }
}
