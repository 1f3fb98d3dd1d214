package io.quadsieve.bench.compare;

import io.quadsieve.bench.client.Answer;
import io.quadsieve.bench.client.SparqlClient.Reply;
import io.quadsieve.bench.measure.Timing;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * Decides which answers can be trusted. The reference for a query is Fuseki's answer or, without
 * one, the first that any system gave; an expected row count outranks both.
 */
final class AnswerVerdicts {
  private final Results results;

  AnswerVerdicts(Results results) {
    this.results = results;
  }

  /** A time enters a mean only if its answer had the right number of rows. */
  boolean counts(CompareRun run, String query) {
    Reply reply = run.first.get(query);
    return reply != null && reply.answer().rows() == rightRows(query);
  }

  Map<String, Double> counted(CompareRun run, Map<String, Double> figures) {
    Map<String, Double> counted = new LinkedHashMap<>(figures);
    counted.keySet().removeIf(query -> !counts(run, query));
    return counted;
  }

  Map<String, Double> medians(CompareRun run, Map<String, Timing> timings) {
    return counted(run, figures(timings, Timing::median));
  }

  static <T> Map<String, Double> figures(Map<String, T> values, ToDoubleFunction<T> figure) {
    Map<String, Double> figures = new LinkedHashMap<>();
    values.forEach((query, value) -> figures.put(query, figure.applyAsDouble(value)));
    return figures;
  }

  /** Every time-out, failure and disagreement. */
  List<String> remarks() {
    List<String> remarks = new ArrayList<>();
    for (CompareRun run :
        Stream.concat(results.systems.values().stream(), results.ablation.stream()).toList()) {
      run.failures.forEach(
          (query, reason) -> remarks.add(run.label + ", " + query + ": " + reason));
      run.first.forEach(
          (query, reply) ->
              disagreement(run, query, reply.answer())
                  .ifPresent(remark -> remarks.add(run.label + ", " + query + ": " + remark)));
    }
    CompareRun tenth = results.tenth;
    if (tenth != null) {
      tenth.failures.forEach(
          (query, reason) -> remarks.add(tenth.label + ", " + query + ": " + reason));
    }
    return remarks;
  }

  /** False if quadsieve failed or gave other rows than the reference, or a system did not run. */
  boolean passed() {
    List<CompareRun> own = new ArrayList<>(results.ablation);
    Optional.ofNullable(results.systems.get(Contender.QUADSIEVE)).ifPresent(own::add);
    for (CompareRun run : own) {
      for (Map.Entry<String, Reply> reply : run.first.entrySet()) {
        Answer answer = reply.getValue().answer();
        if (!counts(run, reply.getKey())
            || answer.compareWith(reference(reply.getKey()).orElse(answer))
                == Answer.Agreement.OTHER_TERMS) {
          return false;
        }
      }
    }
    CompareRun quadsieve = results.systems.get(Contender.QUADSIEVE);
    return (quadsieve == null || quadsieve.failures.isEmpty())
        && results.systems.values().stream().noneMatch(run -> run.warm.isEmpty());
  }

  long rightRows(String query) {
    return results.expectedRows.getOrDefault(query, reference(query).map(Answer::rows).orElse(-1L));
  }

  private Optional<String> disagreement(CompareRun run, String query, Answer answer) {
    if (!counts(run, query)) {
      return Optional.of(
          "%,d rows instead of %,d; it enters no mean".formatted(answer.rows(), rightRows(query)));
    }
    return switch (answer.compareWith(reference(query).orElse(answer))) {
      case SAME, OTHER_ROW_COUNT -> Optional.empty();
      case SAME_VALUES -> Optional.of("the reference's values, but some are spelled differently");
      case OTHER_TERMS -> Optional.of("as many rows as the reference, but other terms");
    };
  }

  private Optional<Answer> reference(String query) {
    return Stream.concat(
            Stream.ofNullable(results.systems.get(Contender.FUSEKI)),
            results.systems.values().stream())
        .flatMap(run -> Stream.ofNullable(run.first.get(query)))
        .map(Reply::answer)
        .findFirst();
  }
}
