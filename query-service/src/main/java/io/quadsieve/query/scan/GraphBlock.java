package io.quadsieve.query.scan;

import io.quadsieve.core.term.Term;
import io.quadsieve.query.expression.Expression;
import io.quadsieve.query.pruning.Position;
import io.quadsieve.query.pruning.Requirement;
import io.quadsieve.query.pruning.Sieve;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.runtime.Demand;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Leaf;
import io.quadsieve.query.runtime.Names;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.ParallelScan;
import io.quadsieve.query.runtime.Signature;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.query.runtime.Slots;
import io.quadsieve.sparql.dataset.FilterLevel;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A GRAPH block: prunes groups, then graphs, and runs its pattern in each graph that is left. */
public final class GraphBlock extends Leaf {

  private final Position name;
  private final boolean named;
  private final Operator inner;
  private final Requirement requirement;
  private final List<Expression> nameFilters;
  private final int[] slots;

  private GraphBlock(
      Position name,
      boolean named,
      Operator inner,
      Requirement requirement,
      List<Expression> nameFilters) {
    super(inner.signature().and(Signature.binding(Slots.of(name.slot()))));
    this.name = name;
    this.named = named;
    this.inner = inner;
    this.requirement = requirement;
    this.nameFilters = nameFilters;
    slots = Slots.array(signature().possible());
  }

  public static GraphBlock named(Position name, Operator inner, Requirement requirement) {
    return new GraphBlock(name, true, inner, requirement, List.of());
  }

  /** For a basic graph pattern in a default graph that is one stored graph. */
  public static GraphBlock ofDefault(Position name, Operator inner, Requirement requirement) {
    return new GraphBlock(name, false, inner, requirement, List.of());
  }

  public Position name() {
    return name;
  }

  public Operator inner() {
    return inner;
  }

  public Requirement requirement() {
    return requirement;
  }

  /** {@code newInner} may only have fewer solutions than the present one. */
  public GraphBlock withInner(Operator newInner) {
    return new GraphBlock(name, named, newInner, requirement, nameFilters);
  }

  /** Adds a filter that reads no variable but the graph's name. */
  public GraphBlock withNameFilter(Expression filter) {
    List<Expression> all = new ArrayList<>(nameFilters);
    all.add(filter);
    return new GraphBlock(name, named, inner, requirement, all);
  }

  /** The slot of the graph of that name, or -1 if the block does not see it in this source. */
  public int slotIn(Source source, Term graphName) {
    int slot = source.group().slotOf(graphName);
    return slot >= 0 && (!named || source.namedGraphs().get(slot)) ? slot : -1;
  }

  @Override
  public boolean runHere(Frame frame, Demand demand, Sink sink) {
    Term known = name.in(frame.row());
    if (known != null) {
      Location location = locate(frame, known);
      Source source = location.source;
      return source == null || inGraph(frame, source, location.slot, demand, leaving(frame, sink));
    }
    Sieve sieve = requirement.resolve(frame.row());
    return ParallelScan.run(
        frame,
        candidates(frame, sieve),
        slots,
        (own, source, output) -> inGroup(own, source, sieve, demand, output),
        sink);
  }

  @Override
  public boolean mayMatchHere(Frame frame) {
    if (name.constant() != null) {
      return isAllHere(frame);
    }
    Sieve sieve = requirement.resolve(frame.row());
    return candidates(frame, sieve).stream()
        .anyMatch(
            source -> sieve.size(key -> (double) GroupReader.of(frame, source).count(key)) > 0);
  }

  @Override
  public boolean isAllHere(Frame frame) {
    Term known = name.in(frame.row());
    return known != null && locate(frame, known).source != null;
  }

  @Override
  public boolean isSet() {
    return false;
  }

  private static List<Source> candidates(Frame frame, Sieve sieve) {
    boolean prunes = frame.query().filters() != FilterLevel.NONE;
    List<Source> candidates = new ArrayList<>();
    for (Source source : frame.query().sources()) {
      frame.tick();
      if (!source.namedGraphs().isEmpty() && (!prunes || sieve.mayMatch(source.group()))) {
        candidates.add(source);
      }
    }
    return candidates;
  }

  private boolean inGroup(Frame frame, Source source, Sieve sieve, Demand demand, Sink sink) {
    GroupReader reader = GroupReader.of(frame, source);
    boolean wantsName = frame.query().uses()[name.slot()] > 1;
    if (inner instanceof BasicPattern single && isScannable(single, source)) {
      int nameSlot = wantsName ? name.slot() : -1;
      RangeSummary summary =
          demand.isSummary() && single.isOneRange()
              ? RangeSummary.of(single.patterns().get(0), nameSlot, frame)
              : null;
      return summary != null
          ? summary.run(source, demand, sink)
          : single.matcher(frame, source).runAcrossGraphs(nameSlot, sink);
    }
    BitSet graphs = (BitSet) source.namedGraphs().clone();
    if (frame.query().filters() == FilterLevel.BOTH) {
      sieve.narrow(source.group(), graphs);
    }
    confirm(reader, sieve, graphs);
    Sink leaving = leaving(frame, sink);
    boolean more = true;
    for (int slot = graphs.nextSetBit(0); more && slot >= 0; slot = graphs.nextSetBit(slot + 1)) {
      frame.row()[name.slot()] = wantsName ? source.group().graphName(slot) : null;
      more = inGraph(frame, source, slot, demand, leaving);
    }
    frame.row()[name.slot()] = null;
    return more;
  }

  /** Whether one pass over an index of all graphs can stand in for a seek in each. */
  private boolean isScannable(BasicPattern pattern, Source source) {
    return pattern.patterns().size() == 1
        && source.seesAllNamedGraphs()
        && nameFilters.isEmpty()
        && !pattern.signature().mentioned().get(name.slot());
  }

  /** Weeds out the filters' false positives, if a pattern is rare enough to list its graphs. */
  private static void confirm(GroupReader reader, Sieve sieve, BitSet graphs) {
    int candidates = graphs.cardinality();
    List<Sieve.Key> keys = sieve.required();
    if (candidates < 4 || keys.size() > candidates * 2) {
      return;
    }
    Sieve.Key rarest = null;
    long fewest = 2L * candidates;
    for (int i = 0; i < keys.size() && fewest > 1; i++) {
      long count = reader.count(keys.get(i));
      if (count < fewest) {
        fewest = count;
        rarest = keys.get(i);
      }
    }
    if (rarest != null) {
      graphs.and(reader.graphsHolding(rarest));
    }
  }

  private boolean inGraph(Frame frame, Source source, int slot, Demand demand, Sink sink) {
    frame.tick();
    if (!Expression.allHold(nameFilters, frame)) {
      return true;
    }
    Source outerSource = frame.sourceIfAny();
    int outerGraph = frame.graph();
    frame.enter(source, slot);
    boolean more = inner.run(frame, demand, sink);
    frame.enter(outerSource, outerGraph);
    return more;
  }

  /** Calls the sink with the graph that is active now, around the block. */
  private static Sink leaving(Frame frame, Sink sink) {
    Source outerSource = frame.sourceIfAny();
    int outerGraph = frame.graph();
    return () -> {
      Source source = frame.sourceIfAny();
      int slot = frame.graph();
      frame.enter(outerSource, outerGraph);
      boolean more = sink.accept();
      frame.enter(source, slot);
      return more;
    };
  }

  private Location locate(Frame frame, Term graphName) {
    Location last = frame.state(this, Location.class, Location::new);
    if (graphName.equals(last.name)) {
      return last;
    }
    last.name = graphName;
    // Graphs that are asked for one after another tend to be alike, and so to share a group.
    last.slot = last.source == null ? -1 : slotIn(last.source, graphName);
    List<Source> sources = frame.query().sources();
    for (int i = 0; last.slot < 0 && i < sources.size(); i++) {
      last.source = sources.get(i);
      last.slot = slotIn(last.source, graphName);
    }
    if (last.slot < 0) {
      last.source = null;
    }
    return last;
  }

  @Override
  public double estimateHere(Frame frame) {
    Term known = name.in(frame.row());
    if (known != null) {
      Location location = locate(frame, known);
      if (location.source == null) {
        return 0;
      }
      Source outerSource = frame.sourceIfAny();
      int outerGraph = frame.graph();
      frame.enter(location.source, location.slot);
      double estimate = inner.estimate(frame);
      frame.enter(outerSource, outerGraph);
      return estimate;
    }
    Sieve sieve = requirement.resolve(frame.row());
    double sum = 0;
    for (Source source : candidates(frame, sieve)) {
      GroupReader reader = GroupReader.of(frame, source);
      double size = sieve.size(key -> (double) reader.count(key));
      sum += Double.isInfinite(size) ? source.namedGraphs().cardinality() : size;
    }
    return sum;
  }

  @Override
  public List<Operator> children() {
    return List.of(inner);
  }

  @Override
  public String describe(Names names) {
    return (named ? "graph " + names.of(name.node()) : "default graph")
        + Expression.describe(" where ", nameFilters, names);
  }

  /** Where the graph that was last asked for lies; without a source, nowhere on this node. */
  private static final class Location {
    @Nullable Term name;
    @Nullable Source source;
    int slot;
  }
}
