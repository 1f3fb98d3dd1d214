package io.quadsieve.sparql.scan;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.column.PatternScan;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Forecast;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import io.quadsieve.sparql.storage.Sieve;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One triple pattern, read from the indexes that span all graphs of a group. It serves a default
 * graph that is the set union of several graphs, and a GRAPH block of one pattern whose name is
 * never known beforehand.
 */
public final class TripleScan extends Operator {
  /** A scan of columns takes longer to set up than a look-up, which only few seeds can afford. */
  private static final int MOST_CHOSEN_PREDICATES = 16;

  final TriplePattern pattern;

  /** The slot of the graph's name, or -1 for the union. */
  final int nameSlot;

  final boolean prunes;

  /** Whether it reads the named graphs, rather than those of the default graph. */
  private final boolean named;

  /** Whether the order of its rows does not matter, and it may read columns. */
  final boolean readsColumns;

  private TripleScan(
      TriplePattern pattern, int nameSlot, boolean prunes, boolean named, boolean readsColumns) {
    this.named = named;
    this.pattern = pattern;
    this.nameSlot = nameSlot;
    this.prunes = prunes;
    this.readsColumns = readsColumns;
  }

  /** Unless it is {@code repeatable}, its rows may come in another order each time. */
  public static TripleScan inDefaultGraph(
      TriplePattern pattern, boolean prunes, boolean repeatable) {
    return new TripleScan(pattern, -1, prunes, false, !repeatable && PatternScan.takes(pattern));
  }

  public static TripleScan inUnionOfNamedGraphs(TriplePattern pattern, boolean prunes) {
    return new TripleScan(pattern, -1, prunes, true, false);
  }

  public static TripleScan inEachNamedGraph(TriplePattern pattern, int nameSlot, boolean prunes) {
    return new TripleScan(pattern, nameSlot, prunes, true, false);
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    if (readsColumns && choosePredicates(seeds)) {
      return scanEachPredicate(worker, seeds, demand, sink);
    }
    if (readsColumns && seeds.size() == 1) {
      return scanOrLookUp(worker, pattern, seeds, demand, sink);
    }
    return lookUp(worker, seeds, demand, sink);
  }

  private boolean scanEachPredicate(Worker worker, Batch seeds, Demand demand, Sink sink) {
    boolean more = true;
    for (int row = 0; more && row < seeds.size(); row++) {
      Batch seed = seeds.slice(row, row + 1);
      seed.setShare(seeds.share());
      Term predicate = worker.terms().term(seed.get(0, pattern.predicate().slot()));
      TriplePattern chosen =
          new TriplePattern(pattern.subject(), Position.of(predicate), pattern.object());
      more = scanOrLookUp(worker, chosen, seed, demand, sink);
    }
    return more;
  }

  private boolean scanOrLookUp(
      Worker worker, TriplePattern scanned, Batch seed, Demand demand, Sink sink) {
    return PatternScan.tryRun(
            worker, scanned, prunes, seed, demand, sink, () -> (long) estimate(worker, seed, 0))
        .orElseGet(() -> lookUp(worker, seed, demand, sink));
  }

  private boolean lookUp(Worker worker, Batch seeds, Demand demand, Sink sink) {
    Output output = new Output(worker, sink);
    return output.finish(reader(worker).read(seeds, demand, output));
  }

  /** Whether a few seeds bind the predicate and nothing else, as those of a VALUES often do. */
  private boolean choosePredicates(Batch seeds) {
    int slot = pattern.predicate().slot();
    boolean choose = slot >= 0 && seeds.size() <= MOST_CHOSEN_PREDICATES;
    for (int row = 0; choose && row < seeds.size(); row++) {
      choose = seeds.bound(row, pattern.slots()).equals(Slots.of(slot));
    }
    return choose;
  }

  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    return (double) reader(worker).finder().count(seeds, row);
  }

  @Override
  public Batch sample(Worker worker, Batch seeds, int row, int count) {
    return reader(worker).finder().sample(seeds, row, count);
  }

  @Override
  public int subjectSlot() {
    return pattern.subject().slot();
  }

  @Override
  public boolean spreads() {
    return true;
  }

  @Override
  public String describe(Variables names) {
    return (nameSlot < 0 ? "match in the union " : "match in all graphs ") + names.text(pattern);
  }

  @Override
  public void foresee(Worker worker, Batch seeds, Forecast forecast) {
    forecast.reader(this);
    for (int row = 0; row < seeds.size(); row++) {
      Sieve sieve = sieve(worker.terms().row(seeds, row));
      for (GroupSource source : worker.query().sources()) {
        worker.tick(1);
        if (!isInScope(source) || !sieve.mayMatch(source)) {
          forecast.dismissed(this, source, isInScope(source) ? sieve : null);
        } else {
          forecast.candidate(
              this,
              source,
              sieve.candidates(
                  source,
                  Objects.requireNonNullElseGet(graphsIn(source), source::storedNamedGraphs)));
        }
      }
    }
  }

  Sieve sieve(IntFunction<@Nullable Term> row) {
    return prunes ? Sieve.Probe.of(pattern, row) : new Sieve.Every(List.of());
  }

  /** The graphs that it reads; null if the dataset leaves none out. */
  @Nullable BitSet graphsIn(GroupSource source) {
    if (!named) {
      return source.defaultGraphs();
    }
    return nameSlot >= 0 && source.seesAllNamedGraphs() ? null : source.namedGraphs();
  }

  boolean isInScope(GroupSource source) {
    BitSet graphs = graphsIn(source);
    return graphs == null || !graphs.isEmpty();
  }

  private TripleReader reader(Worker worker) {
    return worker.state(this, TripleReader.class, () -> new TripleReader(this, worker));
  }
}
