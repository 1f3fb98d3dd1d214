package io.quadsieve.core.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.pattern.PatternVector;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class FilterPropertiesTest {
  private static final int[] ONCE = {0, 1};

  @Property(seed = "1", tries = 100)
  void addingAndRemovingAGraphRestoresEveryCounterThatDidNotSaturate(@ForAll long seed) {
    Random random = new Random(seed);
    GroupFilters filters = factory(0.05).sizedFor(pattern -> 300);
    filters.add(graph(random, 200));
    int[][] before = counters(filters);
    PatternVector graph = graph(random, 1 + random.nextInt(60));
    filters.add(graph);
    int[][] during = counters(filters);
    filters.remove(graph, 1);
    int[][] after = counters(filters);

    assertThat(during[0]).isNotEqualTo(before[0]);
    assertThat(after[KeyPattern.SPO.ordinal()]).isEqualTo(before[KeyPattern.SPO.ordinal()]);
    for (int pattern = 0; pattern < before.length; pattern++) {
      for (int counter = 0; counter < before[pattern].length; counter++) {
        if (during[pattern][counter] == CountingFilter.SATURATED) {
          before[pattern][counter] = CountingFilter.SATURATED;
        }
      }
    }
    assertThat(after).isDeepEqualTo(before);
  }

  @Property(seed = "2", tries = 50)
  void aKeyOutlivesAnyNumberOfItsOtherCopies(
      @ForAll long key, @ForAll @IntRange(max = 600) int copies) {
    CountingFilter filter = factory(0.05).sizedFor(pattern -> 10).filter(KeyPattern.SPO);
    for (int copy = 0; copy <= copies; copy++) {
      filter.add(new long[] {key}, ONCE, 1);
    }
    for (int copy = 0; copy < copies; copy++) {
      filter.remove(new long[] {key}, ONCE, 1);
    }
    assertThat(filter.mayHold(key)).isTrue();
  }

  @Property(seed = "3", tries = 10)
  void aCountingFilterErrsAtTheRateItWasSizedFor(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 20) int percent) {
    Random random = new Random(seed);
    double rate = percent / 100.0;
    CountingFilter filter = factory(rate).sizedFor(pattern -> 20_000).filter(KeyPattern.SPO);
    random.longs(20_000).forEach(key -> filter.add(new long[] {key}, ONCE, 1));
    double measured = random.longs(100_000).filter(filter::mayHold).count() / 100_000.0;
    assertThat(measured).isCloseTo(rate, within(0.12 * rate));
    assertThat(filter.errorRate()).isCloseTo(rate, within(0.12 * rate));
  }

  @Property(seed = "4", tries = 10)
  void perGraphFiltersKeepEveryKeyAndErrAtTheirFormula(
      @ForAll long seed, @ForAll @IntRange(min = 100, max = 300) int graphs) {
    Random random = new Random(seed);
    // These sizes fill filters of 144, 216 and 486 bits at about 8 bits a key.
    long[] sizes =
        IntStream.range(0, graphs)
            .mapToLong(graph -> new long[] {18, 27, 60}[random.nextInt(3)])
            .toArray();
    GraphFilters.Builder builder =
        new GraphFilters.Builder(IntStream.range(0, graphs).toArray(), sizes, ByteBuffer::allocate);
    long[][] keys = new long[graphs][];
    for (int graph = 0; graph < graphs; graph++) {
      keys[graph] = random.longs(sizes[graph]).toArray();
      for (long key : keys[graph]) {
        builder.add(graph, new long[] {key}, 1);
      }
    }
    GraphFilters filters = builder.build();
    for (int graph = 0; graph < graphs; graph++) {
      for (long key : keys[graph]) {
        assertThat(holders(filters, key).get(graph)).isTrue();
      }
    }
    for (int graph = 0; graph < graphs; graph++) {
      BitSet both = holders(filters, keys[graph][0]);
      both.and(holders(filters, keys[graph][1]));
      assertThat(holders(filters, keys[graph][0], keys[graph][1])).isEqualTo(both);
    }
    double measured =
        random.longs(2000).map(key -> holders(filters, key).cardinality()).sum()
            / (2000.0 * graphs);
    assertThat(measured).isCloseTo(Math.pow(1 - Math.exp(-4.0 / 8), 4), within(0.004));
  }

  private static BitSet holders(GraphFilters filters, long... keys) {
    long[] bits = new long[5];
    filters.markHolders(keys, bits);
    return BitSet.valueOf(bits);
  }

  private static PatternVector graph(Random random, int triples) {
    Term[] terms =
        IntStream.range(0, 40)
            .mapToObj(n -> Term.of(Term.Kind.IRI, "urn:t:" + n, ""))
            .toArray(Term[]::new);
    return PatternVector.of(
        new Triples(terms, random.ints(3L * triples, 0, terms.length).toArray()));
  }

  private static int[][] counters(GroupFilters filters) {
    return KeyPattern.ALL.stream()
        .map(filters::filter)
        .map(filter -> IntStream.range(0, 2 * filter.bytes()).map(filter::count).toArray())
        .toArray(int[][]::new);
  }

  private static FilterFactory factory(double errorRate) {
    return new FilterFactory(errorRate, new OffHeap(Path.of(System.getProperty("java.io.tmpdir"))));
  }
}
