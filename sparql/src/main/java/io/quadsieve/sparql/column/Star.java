package io.quadsieve.sparql.column;

import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * A part of a plan whose patterns have one subject, constant predicates, and no other variable in
 * common. The number of its solutions for a subject follows from how many triples each pattern has
 * for that subject. Immutable.
 */
public final class Star {
  private static final int MOST_PATTERNS = 16;

  /** How a part's count follows from those of its inputs. */
  private enum Kind {
    PATTERN,
    JOIN,
    UNION,
    OPTIONAL,
    EXISTS,
    NOT_EXISTS
  }

  /** A node of the tree. {@code objects} are the variables below it, but for the subject. */
  private record Part(Kind kind, int pattern, List<Part> inputs, Slots objects) {}

  private final List<Plan> leaves = new ArrayList<>();
  private final List<TriplePattern> patterns = new ArrayList<>();
  private final Slots variables;
  private final @Nullable Part root;

  private Star(Plan plan) {
    variables = plan.possible();
    root = parse(plan, false, 0);
  }

  /** Returns null unless the plan, which lies outside GRAPH, is a star of several patterns. */
  public static @Nullable Star of(Plan plan) {
    if (!(plan instanceof Plan.Join || plan instanceof Plan.Binary)) {
      return null;
    }
    Star star = new Star(plan);
    return star.root == null ? null : star;
  }

  /** The nodes of the plan that are its patterns, in their order. */
  public List<Plan> leaves() {
    return List.copyOf(leaves);
  }

  public int subject() {
    return patterns.get(0).subject().slot();
  }

  /** The variables that its patterns name. */
  public Slots mentioned() {
    return root().objects.plus(subject());
  }

  List<TriplePattern> patterns() {
    return patterns;
  }

  /**
   * The pattern whose objects a demand needs, or -1 if it needs none. Empty if the star cannot give
   * them: it lists the objects of just one pattern, which every solution must match.
   */
  OptionalInt listed(Demand demand) {
    Slots wanted = demand.needed().and(variables).minus(Slots.of(subject()));
    return wanted.isEmpty() ? OptionalInt.of(-1) : required(root(), wanted);
  }

  /** A bit for each of the patterns with the fewest rows that between them have every subject. */
  int drivers(long[] rows) {
    return drivers(root(), rows);
  }

  /** The sum of the rows of some patterns. */
  static long rowsOf(int chosen, long[] rows) {
    long sum = 0;
    for (int left = chosen; left != 0; left &= left - 1) {
      sum += rows[Integer.numberOfTrailingZeros(left)];
    }
    return sum;
  }

  /**
   * Counts the solutions of some subjects. The listed pattern counts as one match at most.
   *
   * @param triples for each pattern and place, how many triples the subject in that place has
   * @param scratch the result is in the first, and each level of the tree takes one more
   */
  void count(int[][] triples, int listed, int[] places, int size, List<long[]> scratch) {
    new Counting(triples, listed, places, size, scratch).count(root(), 0);
  }

  private Part root() {
    return Objects.requireNonNull(root);
  }

  private @Nullable Part parse(Plan plan, boolean substituted, int depth) {
    if ((plan instanceof Plan.Prune prune ? prune.input() : plan) instanceof Plan.Match match) {
      return parsePattern(plan, match);
    }
    Kind kind = kindOf(plan, substituted);
    if (kind == null || depth == MOST_PATTERNS) {
      return null;
    }
    List<Part> inputs = new ArrayList<>();
    Slots objects = Slots.NONE;
    for (Plan input : plan.inputs()) {
      boolean inBody = plan instanceof Plan.Exists && !inputs.isEmpty();
      Part part = parse(input, substituted || inBody, depth + 1);
      if (part == null || (kind != Kind.UNION && part.objects.meets(objects))) {
        return null;
      }
      inputs.add(part);
      objects = objects.plus(part.objects);
    }
    return inputs.isEmpty() ? null : new Part(kind, -1, inputs, objects);
  }

  private static @Nullable Kind kindOf(Plan plan, boolean substituted) {
    if (plan instanceof Plan.Binary binary && !binary.conditions().isEmpty()) {
      return null;
    }
    if (plan instanceof Plan.Exists exists) {
      return exists.mark() >= 0 ? null : exists.negated() ? Kind.NOT_EXISTS : Kind.EXISTS;
    }
    if (plan instanceof Plan.Minus) {
      // Once EXISTS has put a term in the subject's place, the two sides share no variable.
      return substituted ? null : Kind.NOT_EXISTS;
    }
    if (plan instanceof Plan.LeftJoin) {
      return Kind.OPTIONAL;
    }
    return plan instanceof Plan.Join ? Kind.JOIN : plan instanceof Plan.Union ? Kind.UNION : null;
  }

  private @Nullable Part parsePattern(Plan leaf, Plan.Match match) {
    TriplePattern pattern = match.patterns().get(0);
    int subject = pattern.subject().slot();
    if (patterns.size() == MOST_PATTERNS
        || subject < 0
        || (!patterns.isEmpty() && subject != subject())
        || pattern.predicate().slot() >= 0
        || pattern.object().slot() == subject) {
      return null;
    }
    leaves.add(leaf);
    patterns.add(pattern);
    return new Part(
        Kind.PATTERN, patterns.size() - 1, List.of(), Slots.of(pattern.object().slot()));
  }

  private static OptionalInt required(Part part, Slots wanted) {
    if (!wanted.within(part.objects) || part.kind == Kind.UNION) {
      return OptionalInt.empty();
    }
    if (part.kind == Kind.PATTERN) {
      return OptionalInt.of(part.pattern);
    }
    return (part.kind == Kind.JOIN ? part.inputs : part.inputs.subList(0, 1))
        .stream().flatMapToInt(input -> required(input, wanted).stream()).findFirst();
  }

  private static int drivers(Part part, long[] rows) {
    if (part.kind == Kind.PATTERN) {
      return 1 << part.pattern;
    }
    int chosen = drivers(part.inputs.get(0), rows);
    for (int index = 1; index < part.inputs.size(); index++) {
      int others = drivers(part.inputs.get(index), rows);
      if (part.kind == Kind.UNION) {
        chosen |= others;
      } else if ((part.kind == Kind.JOIN || part.kind == Kind.EXISTS)
          && rowsOf(others, rows) < rowsOf(chosen, rows)) {
        chosen = others;
      }
    }
    return chosen;
  }

  /** One evaluation of the tree. */
  private static final class Counting {
    private final int[][] triples;
    private final int listed;
    private final int[] places;
    private final int size;
    private final List<long[]> scratch;

    Counting(int[][] triples, int listed, int[] places, int size, List<long[]> scratch) {
      this.triples = triples;
      this.listed = listed;
      this.places = places;
      this.size = size;
      this.scratch = scratch;
    }

    long[] count(Part part, int level) {
      if (part.kind == Kind.PATTERN) {
        while (level >= scratch.size()) {
          scratch.add(new long[places.length]);
        }
        long[] counts = scratch.get(level);
        int[] own = triples[part.pattern];
        int most = part.pattern == listed ? 1 : Integer.MAX_VALUE;
        for (int at = 0; at < size; at++) {
          counts[at] = Math.min(most, own[places[at]]);
        }
        return counts;
      }
      long[] counts = count(part.inputs.get(0), level);
      for (Part input : part.inputs.subList(1, part.inputs.size())) {
        if (part.kind == Kind.UNION) {
          long[] others = count(input, level + 1);
          for (int at = 0; at < size; at++) {
            counts[at] = Batch.plus(counts[at], others[at]);
          }
        } else {
          multiply(counts, part.kind, input, level + 1);
        }
      }
      return counts;
    }

    private void multiply(long[] counts, Kind kind, Part input, int level) {
      long keeps = kind == Kind.JOIN || kind == Kind.OPTIONAL ? -1 : 0;
      long withMatch = kind == Kind.EXISTS ? 1 : 0;
      long withNone = kind == Kind.OPTIONAL || kind == Kind.NOT_EXISTS ? 1 : 0;
      if (input.kind == Kind.PATTERN && input.pattern != listed) {
        int[] own = triples[input.pattern];
        for (int at = 0; at < size; at++) {
          counts[at] = Batch.times(counts[at], factor(own[places[at]], keeps, withMatch, withNone));
        }
        return;
      }
      long[] others = count(input, level);
      for (int at = 0; at < size; at++) {
        counts[at] = Batch.times(counts[at], factor(others[at], keeps, withMatch, withNone));
      }
    }

    /** It has no branch, since none could be predicted. {@code keeps} is a mask for the matches. */
    private static long factor(long matches, long keeps, long withMatch, long withNone) {
      long any = -matches >> 63;
      return (matches & keeps) | (any & withMatch) | (~any & withNone);
    }
  }
}
