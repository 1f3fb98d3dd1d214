package io.quadsieve.sparql.standing;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the keys of all the patterns of a plan, those under OPTIONAL, MINUS and NOT EXISTS
 * included. Constants that VALUES or a filter give to a variable make the keys sharper.
 */
final class Triggers {
  /** A pattern with more combinations of constants is indexed without some of them. */
  private static final int MOST_KEYS = 4096;

  /** The graphs that a pattern reads, null for any, and where its triggers go. */
  private record Reach(@Nullable Collection<Term> graphs, boolean namedOnly, Set<Trigger> found) {}

  private final DatasetDescription dataset;
  private final List<Interest> blocks = new ArrayList<>();
  private final Set<Trigger> elsewhere = new LinkedHashSet<>();

  private Triggers(DatasetDescription dataset) {
    this.dataset = dataset;
  }

  static List<Interest> of(Plan plan, DatasetDescription dataset) {
    Triggers all = new Triggers(dataset);
    List<Term> defaults = dataset.defaultGraphs();
    all.visit(
        plan, new Reach(isMerged(defaults) ? null : defaults, false, all.elsewhere), Map.of());
    all.blocks.add(new Interest(List.copyOf(all.elsewhere), List.of()));
    return List.copyOf(all.blocks);
  }

  /** {@code allowed} lists, for some slots, the only terms that can matter to the answer. */
  private void visit(Plan plan, Reach reach, Map<Integer, Set<Term>> allowed) {
    if (plan instanceof Plan.Match match) {
      match.patterns().forEach(pattern -> add(pattern, reach, allowed));

    } else if (plan instanceof Plan.Search search) {
      // A limit counts over all graphs, so a change to any may push a hit out.
      add(search.pattern().triple(), new Reach(null, false, elsewhere), Map.of());
    } else if (plan instanceof Plan.InGraph block) {
      visitBlock(block, allowed);
    } else if (plan instanceof Plan.Closure path) {
      visit(path.edges(), reach, Map.of());
      if (!path.anchored() && path.subject().slot() >= 0 && path.object().slot() >= 0) {
        visit(path.nodes(), reach, Map.of());
      }
    } else if (plan instanceof Plan.Binary pair) {
      visit(pair.left(), reach, allowed);
      Map<Integer, Set<Term>> shared = new HashMap<>(allowed);
      Slots bound = pair instanceof Plan.Lateral ? Slots.NONE : pair.left().certain();
      shared.keySet().removeIf(slot -> !bound.has(slot));
      visit(pair.right(), reach, shared);
    } else if (!plan.inputs().isEmpty()) {
      Map<Integer, Set<Term>> below = allowedBelow(plan, allowed);
      plan.inputs().forEach(input -> visit(input, reach, below));
    } else if (!Locality.readsOnlyPatterns(plan)) {
      // Nothing is known of what it reads.
      add(new Reach(null, false, elsewhere), null, 0);
    }
  }

  private void visitBlock(Plan.InGraph block, Map<Integer, Set<Term>> allowed) {
    Collection<Term> names = terms(block.name(), allowed);
    Reach reach =
        block.isMerged()
            ? new Reach(null, false, elsewhere)
            : new Reach(names == null ? dataset.namedGraphs() : names, true, new LinkedHashSet<>());
    if (!needsTriple(block.input())) {
      // It has solutions for as long as the graph exists.
      add(reach, null, 0);
    }
    visit(block.input(), reach, allowed);
    if (block.isMerged()) {
      return;
    }
    Set<Trigger> required = new LinkedHashSet<>();
    if (reach.graphs == null) {
      require(block.input(), allowed, required);
    }
    blocks.add(new Interest(List.copyOf(reach.found), List.copyOf(required)));
  }

  private static boolean isMerged(@Nullable List<Term> graphs) {
    return graphs != null && graphs.stream().anyMatch(DatasetDescription::isMerged);
  }

  private static Map<Integer, Set<Term>> allowedBelow(Plan plan, Map<Integer, Set<Term>> allowed) {
    if (plan instanceof Plan.Join) {
      Map<Integer, Set<Term>> narrowed = new HashMap<>(allowed);
      for (Plan operand : plan.inputs()) {
        if (operand instanceof Plan.Values values) {
          narrow(narrowed, values);
        }
      }
      return narrowed;
    }
    // Below a slice or an aggregate, rows with other terms matter too.
    return plan instanceof Plan.Union
            || plan instanceof Plan.Filter
            || plan instanceof Plan.Extend
            || plan instanceof Plan.Prune
            || plan instanceof Plan.InGraph
        ? allowed
        : Map.of();
  }

  private static void narrow(Map<Integer, Set<Term>> allowed, Plan.Values values) {
    Slots certain = values.certain();
    for (int column = 0; column < values.slots().length; column++) {
      if (certain.has(values.slots()[column])) {
        Set<Term> terms = new LinkedHashSet<>();
        for (@Nullable Term[] row : values.rows()) {
          terms.add(Objects.requireNonNull(row[column]));
        }
        allowed.put(values.slots()[column], terms);
      }
    }
  }

  private static boolean needsTriple(Plan plan) {
    if (plan instanceof Plan.Join) {
      return plan.inputs().stream().anyMatch(Triggers::needsTriple);
    }
    if (plan instanceof Plan.Union) {
      return plan.inputs().stream().allMatch(Triggers::needsTriple);
    }
    if (plan instanceof Plan.Closure path) {
      return !path.mayBeEmpty() && needsTriple(path.edges());
    }
    return plan instanceof Plan.Match
        || (plan instanceof Plan.Search search && search.pattern().scope().active())
        || (keepsEmpty(plan) && needsTriple(plan.inputs().get(0)));
  }

  /** Whether the node has no solution where its first input has none in the same graph. */
  private static boolean keepsEmpty(Plan plan) {
    return plan instanceof Modifier.Aggregate aggregate
        ? !aggregate.keys().isEmpty()
        : plan instanceof Plan.Binary
            || (plan instanceof Plan.Unary && !(plan instanceof Plan.InGraph));
  }

  private static void require(Plan plan, Map<Integer, Set<Term>> allowed, Set<Trigger> into) {
    if (plan instanceof Plan.Match match) {
      for (TriplePattern pattern : match.patterns()) {
        keys(pattern, allowed, 1, (shape, key) -> into.add(new Trigger(null, true, shape, key)));
      }
      into.removeIf(key -> key.shape() == null);
    } else if (plan instanceof Plan.Join) {
      Map<Integer, Set<Term>> below = allowedBelow(plan, allowed);
      plan.inputs().forEach(input -> require(input, below, into));
    } else if (keepsEmpty(plan)) {
      require(plan.inputs().get(0), allowedBelow(plan, allowed), into);
    }
  }

  private void add(TriplePattern pattern, Reach reach, Map<Integer, Set<Term>> allowed) {
    int graphs = reach.graphs == null ? 1 : Math.max(1, reach.graphs.size());
    keys(pattern, allowed, Math.max(1, MOST_KEYS / graphs), (shape, key) -> add(reach, shape, key));
  }

  private static void add(Reach reach, @Nullable KeyPattern shape, long key) {
    if (reach.graphs == null) {
      reach.found.add(new Trigger(null, reach.namedOnly, shape, key));
    } else {
      reach.graphs.forEach(graph -> reach.found.add(new Trigger(graph, false, shape, key)));
    }
  }

  /** Gives at most so many keys, one of which each matching triple has. */
  private static void keys(
      TriplePattern pattern,
      Map<Integer, Set<Term>> allowed,
      int most,
      ObjLongConsumer<@Nullable KeyPattern> sink) {
    long[][] hashes = {{0}, {0}, {0}};
    boolean[] known = new boolean[3];
    long combinations = 1;
    for (int place = 0; place < 3; place++) {
      Collection<Term> terms = terms(pattern.at(place), allowed);
      if (terms != null && combinations * terms.size() <= most) {
        combinations *= terms.size();
        hashes[place] = terms.stream().mapToLong(Term::hash).toArray();
        known[place] = true;
      }
    }
    if (!known[0] && !known[1] && !known[2]) {
      sink.accept(null, 0);
      return;
    }
    KeyPattern shape = KeyPattern.of(known[0], known[1], known[2]);
    for (long subject : hashes[0]) {
      for (long predicate : hashes[1]) {
        for (long object : hashes[2]) {
          sink.accept(shape, shape.key(subject, predicate, object));
        }
      }
    }
  }

  private static @Nullable Collection<Term> terms(Position place, Map<Integer, Set<Term>> allowed) {
    Term constant = place.constant();
    return constant != null ? List.of(constant) : allowed.get(place.slot());
  }
}
