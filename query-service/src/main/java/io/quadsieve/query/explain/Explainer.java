package io.quadsieve.query.explain;

import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.operator.HashProbe;
import io.quadsieve.query.operator.Join;
import io.quadsieve.query.operator.Slice;
import io.quadsieve.query.operator.Union;
import io.quadsieve.query.operator.Values;
import io.quadsieve.query.plan.Plan;
import io.quadsieve.query.plan.Requirements;
import io.quadsieve.query.pruning.Position;
import io.quadsieve.query.pruning.Requirement;
import io.quadsieve.query.pruning.Sieve;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Names;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.Slots;
import io.quadsieve.query.scan.Branch;
import io.quadsieve.query.scan.GraphBlock;
import io.quadsieve.query.scan.UnionScan;
import io.quadsieve.sparql.dataset.FilterLevel;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts a plan to the filters of this node's groups, without running it. */
public final class Explainer {
  private static final int MOST_REASONS = 8;

  private final Frame frame;
  private final Names names;
  private final List<Source> sources;
  private final StringBuilder text = new StringBuilder();
  private final List<Explanation.Block> blocks = new ArrayList<>();
  private final List<Outcome> outcomes = new ArrayList<>();

  /** What became of one group, over all blocks. */
  private static final class Outcome {
    final BitSet graphs = new BitSet();
    final Set<String> reasons = new LinkedHashSet<>();
    boolean candidate;
  }

  private Explainer(Frame frame, Names names) {
    this.frame = frame;
    this.names = names;
    sources = frame.query().sources();
    sources.forEach(source -> outcomes.add(new Outcome()));
  }

  public static Explanation explain(Plan plan, Frame frame) {
    Explainer explainer = new Explainer(frame, plan.names());
    explainer.visit(plan.root(), 0, List.of());
    return explainer.result();
  }

  /** {@code joined} are the operands of the joins that this operator's solutions must pass. */
  private void visit(Operator operator, int depth, List<Operator> joined) {
    text.append("  ".repeat(depth)).append(operator.describe(names)).append('\n');
    if (operator instanceof GraphBlock block) {
      sift(
          block,
          Requirements.given(joined, block.requirement()),
          source -> visible(block, source, joined));
    } else if (operator instanceof UnionScan scan) {
      Requirement match = Requirements.given(joined, new Requirement.Match(scan.pattern()));
      sift(
          scan,
          match,
          each -> Objects.requireNonNullElseGet(each.defaultGraphs(), each::allGraphs));
    }
    List<Operator> children = operator.children();
    for (int i = 0; i < children.size(); i++) {
      List<Operator> inherited = new ArrayList<>();
      if (passesRowsOn(operator, i)) {
        inherited.addAll(joined);
      }
      if (operator instanceof Join) {
        inherited.addAll(children);
      }
      visit(children.get(i), depth + 1, inherited);
    }
  }

  private static boolean passesRowsOn(Operator operator, int child) {
    return operator instanceof Join
        || operator instanceof Union
        || (child == 0
            && !(operator instanceof Slice)
            && Requirements.needsItsFirstChild(operator));
  }

  private BitSet visible(GraphBlock block, Source source, List<Operator> joined) {
    List<Term> graphNames = namesOf(block.name(), joined);
    if (graphNames == null) {
      return source.namedGraphs();
    }
    return Slots.of(graphNames.stream().mapToInt(name -> block.slotIn(source, name)).toArray());
  }

  /** The only terms that the position can take, if the query lists them. */
  private static @Nullable List<Term> namesOf(Position name, List<Operator> joined) {
    if (name.constant() != null) {
      return List.of(name.constant());
    }
    for (Operator operand : joined) {
      if (operand instanceof Values values && values.signature().certain().get(name.slot())) {
        int column = IntArrayList.wrap(values.slots()).indexOf(name.slot());
        return values.rows().stream().map(row -> Objects.requireNonNull(row[column])).toList();
      }
    }
    return null;
  }

  private void sift(Operator leaf, Requirement requirement, Function<Source, BitSet> visible) {
    Sieve sieve = requirement.resolve(frame.row());
    FilterLevel level = frame.query().filters();
    List<Branch> branches = new ArrayList<>();
    leaf.children().forEach(child -> findBranches(child, branches));
    long[] dropped = new long[branches.size()];
    int groups = 0;
    long graphs = 0;
    for (Source source : sources) {
      frame.budget().check();
      Outcome outcome = outcomes.get(source.index());
      BitSet seen = visible.apply(source);
      if (seen.isEmpty()) {
        outcome.reasons.add(leaf instanceof GraphBlock ? leaf.describe(names) : "default graph");
      } else if (level != FilterLevel.NONE && !sieve.mayMatch(source.group())) {
        List<Sieve.Key> missing = new ArrayList<>();
        sieve.blame(source.group(), missing);
        missing.forEach(key -> outcome.reasons.add(names.of(key.triple())));
      } else {
        BitSet left =
            Slots.intersection(
                sieve.candidates(source.group(), seen, level), source.group().namedGraphs());
        outcome.candidate = true;
        outcome.graphs.or(left);
        groups++;
        graphs += left.cardinality();
        for (int i = 0; i < dropped.length; i++) {
          dropped[i] += Slots.without(left, branches.get(i).keptIn(frame, source)).cardinality();
        }
      }
    }
    List<Explanation.Branch> reports = new ArrayList<>();
    for (int i = 0; i < dropped.length; i++) {
      reports.add(new Explanation.Branch(summary(branches.get(i).inner()), dropped[i]));
    }
    blocks.add(
        new Explanation.Block(
            summary(leaf),
            new Explanation.Count(sources.size(), groups),
            new Explanation.Count(totalGraphs(), graphs),
            reports));
  }

  private static void findBranches(Operator operator, List<Branch> branches) {
    if (operator instanceof Branch branch) {
      branches.add(branch);
    }
    if (!(operator instanceof GraphBlock)) {
      operator.children().forEach(child -> findBranches(child, branches));
    }
  }

  private String summary(Operator operator) {
    if (operator instanceof Branch || operator instanceof HashProbe) {
      return summary(operator.children().get(0));
    }
    return operator.children().isEmpty()
        ? operator.describe(names)
        : operator.children().stream()
            .map(this::summary)
            .collect(Collectors.joining("; ", operator.describe(names) + " { ", " }"));
  }

  private long totalGraphs() {
    return sources.stream().mapToLong(source -> source.group().namedGraphs().cardinality()).sum();
  }

  private Explanation result() {
    List<Explanation.Group> groups = new ArrayList<>();
    for (Source source : sources) {
      Outcome outcome = outcomes.get(source.index());
      GroupView group = source.group();
      groups.add(
          new Explanation.Group(
              source.shard(),
              group.id(),
              group.quads(),
              group.namedGraphs().cardinality(),
              outcome.candidate,
              outcome.graphs.cardinality(),
              outcome.reasons.stream().limit(outcome.candidate ? 0 : MOST_REASONS).toList()));
    }
    return new Explanation(
        new Explanation.Count(
            groups.size(), groups.stream().filter(Explanation.Group::candidate).count()),
        new Explanation.Count(
            totalGraphs(), groups.stream().mapToLong(Explanation.Group::candidateGraphs).sum()),
        text.toString(),
        blocks,
        groups);
  }
}
