package io.quadsieve.bench.everyday;

import static io.quadsieve.bench.report.Markdown.figure;
import static io.quadsieve.bench.report.Markdown.times;

import io.quadsieve.bench.client.Answer;
import io.quadsieve.bench.measure.Ratio;
import io.quadsieve.bench.report.Markdown;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The tables of the benchmark, one section for each comparison. */
final class EverydayReport {
  private static final Outcome ABSENT = Outcome.failed("not run");

  private final Markdown text = new Markdown();
  private boolean passed = true;

  EverydayReport(String conditions) {
    text.paragraph(conditions);
    text.paragraph("Times are medians in milliseconds, for texts that the server has not seen.");
  }

  /** False if quadsieve failed on a query, or gave other values than the reference. */
  boolean passed() {
    return passed;
  }

  /** {@code systems} has the outcomes by label. Fuseki's answers are the reference. */
  void peers(Map<String, Map<String, Outcome>> systems, String own, String reference) {
    Map<String, Outcome> ours = systems.getOrDefault(own, Map.of());
    Map<String, Outcome> right =
        systems.getOrDefault(reference, systems.values().iterator().next());
    List<List<String>> rows = new ArrayList<>();
    right.forEach(
        (query, expected) -> {
          Outcome standard =
              expected.answer() == null ? ours.getOrDefault(query, ABSENT) : expected;
          List<String> row = new ArrayList<>(List.of(query, rows(standard)));
          systems.values().forEach(all -> row.add(cell(all.getOrDefault(query, ABSENT), standard)));
          rows.add(row);
          passed &=
              ours.isEmpty()
                  || ours.getOrDefault(query, ABSENT)
                      .agrees(standard, Answer.Agreement.SAME_VALUES);
        });
    text.heading("Each query");
    text.table(Stream.concat(Stream.of("Query", "Rows"), systems.keySet().stream()).toList(), rows);
    if (!ours.isEmpty() && systems.size() > 1) {
      List<List<String>> means = new ArrayList<>();
      systems.forEach(
          (label, theirs) -> {
            if (!label.equals(own)) {
              means.add(against(label, theirs, ours));
            }
          });
      text.heading("Speed against the peers");
      text.table(List.of("Peer", "As many rows", "The same values", "At worst"), means);
    }
  }

  /** Two sets of times side by side. {@code sameAnswers} makes another answer a failure. */
  void pair(
      String title,
      List<String> labels,
      TimedSystem first,
      TimedSystem second,
      boolean sameAnswers) {
    Map<String, Outcome> seconds = second.outcomes();
    Map<String, Double> ratios = new LinkedHashMap<>();
    List<List<String>> rows = new ArrayList<>();
    first
        .outcomes()
        .forEach(
            (query, one) -> {
              Outcome other = seconds.getOrDefault(query, ABSENT);
              double ratio = one.millis() / other.millis();
              ratios.put(query, ratio);
              rows.add(List.of(query, cell(one, other), cell(other, other), times(ratio)));
              passed &=
                  !sameAnswers
                      || one.agrees(
                          other.answer() == null ? one : other, Answer.Agreement.SAME_VALUES);
            });
    text.heading(title);
    text.table(List.of("Query", labels.get(0), labels.get(1), "Ratio"), rows);
    summarize("The ratio", ratios);
  }

  /** {@code matches} has, for each query, its patterns' matches in the small and the grown data. */
  void growth(TimedSystem small, TimedSystem grown, Map<String, long[]> matches) {
    Map<String, Outcome> after = grown.outcomes();
    Map<String, Double> ratios = new LinkedHashMap<>();
    List<List<String>> rows = new ArrayList<>();
    small
        .outcomes()
        .forEach(
            (query, one) -> {
              Outcome other = after.getOrDefault(query, ABSENT);
              long[] counts = matches.getOrDefault(query, new long[2]);
              double time = other.millis() / one.millis();
              double work = work(counts[1], other) / work(counts[0], one);
              ratios.put(query, time / work);
              passed &= other.answer() != null;
              rows.add(
                  List.of(
                      query,
                      cell(one, one),
                      cell(other, other),
                      times(time),
                      times(work),
                      times(time / work)));
            });
    text.heading("Growth");
    text.table(List.of("Query", "Before", "Grown", "Time", "Matches and rows", "Ratio"), rows);
    summarize("The growth of time over that of matches and rows", ratios);
  }

  @Override
  public String toString() {
    return text.toString();
  }

  private static double work(long matches, Outcome outcome) {
    Answer answer = outcome.answer();
    return answer == null ? Double.NaN : (double) Math.max(1, matches + answer.rows());
  }

  private void summarize(String subject, Map<String, Double> ratios) {
    ratios.values().removeIf(ratio -> !Double.isFinite(ratio));
    Ratio mean = new Ratio(Ratio.geometricMean(ratios.values()), ratios.size());
    text.paragraph(
        "%s has a geometric mean of %s. The highest is %s."
            .formatted(subject, times(mean), extreme(ratios, Comparator.naturalOrder())));
  }

  private static List<String> against(
      String label, Map<String, Outcome> theirs, Map<String, Outcome> ours) {
    Map<String, Double> sameRows = speedups(theirs, ours, Answer.Agreement.OTHER_TERMS);
    Map<String, Double> sameValues = speedups(theirs, ours, Answer.Agreement.SAME_VALUES);
    return List.of(
        label,
        times(new Ratio(Ratio.geometricMean(sameRows.values()), sameRows.size())),
        times(new Ratio(Ratio.geometricMean(sameValues.values()), sameValues.size())),
        extreme(sameRows, Comparator.reverseOrder()));
  }

  private static Map<String, Double> speedups(
      Map<String, Outcome> theirs, Map<String, Outcome> ours, Answer.Agreement least) {
    Map<String, Double> speedups = new LinkedHashMap<>();
    theirs.forEach(
        (query, outcome) -> {
          Outcome own = ours.getOrDefault(query, ABSENT);
          if (outcome.agrees(own, least)) {
            speedups.put(query, outcome.millis() / own.millis());
          }
        });
    return speedups;
  }

  private static String extreme(Map<String, Double> ratios, Comparator<Double> order) {
    return ratios.entrySet().stream()
        .max(Map.Entry.comparingByValue(order))
        .map(entry -> times(entry.getValue()) + ", on " + entry.getKey())
        .orElse(Markdown.ABSENT);
  }

  private static String rows(Outcome outcome) {
    Answer answer = outcome.answer();
    return answer == null ? Markdown.ABSENT : "%,d".formatted(answer.rows());
  }

  private static String cell(Outcome outcome, Outcome reference) {
    if (outcome.answer() == null) {
      return outcome.failure().substring(0, Math.min(60, outcome.failure().length()));
    }
    String time = figure(outcome.millis());
    if (reference.answer() == null || outcome.agrees(reference, Answer.Agreement.SAME_VALUES)) {
      return time;
    }
    return outcome.agrees(reference, Answer.Agreement.OTHER_TERMS)
        ? time + " (other values)"
        : time + " (" + rows(outcome) + " rows)";
  }
}
