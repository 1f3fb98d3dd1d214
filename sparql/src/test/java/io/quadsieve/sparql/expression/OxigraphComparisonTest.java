package io.quadsieve.sparql.expression;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.sparql.expression.RandomExpressions.Call;
import io.quadsieve.sparql.expression.RandomExpressions.Operand;
import io.quadsieve.sparql.value.Casts;
import io.quadsieve.sparql.value.Value;
import io.quadsieve.sparql.value.ValueOrder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/**
 * Puts random expressions to Oxigraph, which shares no code with this project. An expression on
 * which both agree may become an argument of later ones, so each difference has one cause.
 */
class OxigraphComparisonTest {
  private static final int COUNT = Integer.getInteger("quadsieve.expressions", 5_000);
  private static final long SEED = Long.getLong("quadsieve.expressions.seed", 1);
  private static final int LONGEST_ARGUMENT = 200;

  @Test
  void everyDifferenceIsOneThatTheStandardSettles() throws IOException {
    RandomExpressions expressions = new RandomExpressions(SEED);
    Map<KnownDifference, Integer> settled = new EnumMap<>(KnownDifference.class);
    List<String> unsettled = new ArrayList<>();
    int sameValues = 0;
    int sameErrors = 0;
    try (OxigraphProcess oxigraph = new OxigraphProcess()) {
      for (int i = 0; i < COUNT; i++) {
        Call call = expressions.next();
        String text = call.text();
        Value ours = Evaluated.valueOf(text);
        Value theirs = oxigraph.evaluate(text);
        if (agree(ours, theirs)) {
          sameValues += ours == null ? 0 : 1;
          sameErrors += ours == null ? 1 : 0;
          if (text.length() < LONGEST_ARGUMENT && (ours != null || i % 8 == 0)) {
            expressions.offer(new Operand(text, ours));
          }
          continue;
        }
        KnownDifference known = KnownDifference.of(call, ours, theirs);
        if (known == null) {
          List<@Nullable Value> values = new ArrayList<>();
          call.operands().forEach(operand -> values.add(operand.value()));
          unsettled.add(
              "%s of %s: %s here, %s there; %s"
                  .formatted(call.template(), values, ours, theirs, text));
        } else {
          settled.merge(known, 1, Integer::sum);
        }
      }
    }
    System.out.printf(
        "%d expressions, %d with the same value, %d an error for both; %s%n",
        COUNT, sameValues, sameErrors, settled);
    unsettled.forEach(System.out::println);
    assertThat(unsettled.size()).as("differences that no rule settles, as printed").isZero();
    assertThat(sameValues).isGreaterThan(COUNT / 2);
  }

  /** The same datatype and value. The standard does not say how a result is spelled. */
  private static boolean agree(@Nullable Value ours, @Nullable Value theirs) {
    if (ours == null || theirs == null) {
      return ours == null && theirs == null;
    }
    return ours.term().kind() == theirs.term().kind()
        && ours.term().qualifier().equals(theirs.term().qualifier())
        && ValueOrder.compare(ours, theirs) == 0
        && String.valueOf(Casts.toText(ours)).equals(String.valueOf(Casts.toText(theirs)));
  }
}
