package io.quadsieve.sparql.runtime;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.expression.Bindings;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.Value;
import io.quadsieve.sparql.value.ValueEquality;
import it.unimi.dsi.fastutil.HashCommon;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.jena.graph.NodeFactory;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates one expression in one worker. An expression over a single variable is worked out once
 * for each id that comes lately, or for each of its {@link IdRanges}. An evaluator is only ever
 * asked for one of truths, ids and hashes.
 */
public final class Evaluator implements Bindings {
  private static final int WORK = 3;
  private static final int REMEMBERS_AFTER = 64;
  private static final int MEMO_BITS = 12;
  private static final int LARGEST_KEPT_VALUE = 1 << 10;

  /** On its way to a term, a computed text is built, decoded and encoded. */
  private static final int COPIES = 4;

  private enum Outcome {
    TRUTH,
    ID,
    HASH
  }

  private final Expression expression;
  private final Worker worker;
  private final int memoSlot;
  private final int variableSlot;
  private long @Nullable [] memo;
  private @Nullable IdRanges ranges;

  // The range for which a value was last worked out, and that value.
  private long lastRange = Ids.UNBOUND;
  private @Nullable Value lastValue;

  private int evaluations;
  private Batch batch = new Batch(0);
  private int row;
  private Map<String, Term> blankNodes = new HashMap<>();
  private boolean sharesBlankNodes;

  Evaluator(Expression expression, Worker worker) {
    this.expression = expression;
    this.worker = worker;
    variableSlot = expression.variableSlot();
    memoSlot =
        expression.slots().length == 1 && expression.isDeterministic() ? expression.slots()[0] : -1;
  }

  public boolean holds(Batch rows, int at) {
    return remembered(rows, at, Outcome.TRUTH) != 0;
  }

  /** Drops the rows for which it does not hold. Neighbours in one range of ids go together. */
  public void keepMatching(Batch rows) {
    int kept = 0;
    int keptFrom = 0;
    for (int at = 0, end; at < rows.size(); at = end) {
      boolean holds = holds(rows, at);
      end = endOfRun(rows, at);
      if (!holds) {
        rows.moveUp(keptFrom, at, kept);
        kept += at - keptFrom;
        keptFrom = end;
      }
    }
    rows.moveUp(keptFrom, rows.size(), kept);
    rows.truncate(kept + rows.size() - keptFrom);
  }

  /** The end of the rows from one on that have the value which was just worked out for that one. */
  public int endOfRun(Batch rows, int at) {
    return ranges == null ? at + 1 : ranges.endOfRun(rows, at, memoSlot);
  }

  /** The id of the result; unbound for an error. */
  public long id(Batch rows, int at) {
    return variableSlot >= 0 ? rows.get(at, variableSlot) : remembered(rows, at, Outcome.ID);
  }

  /** An odd number that equal results share; 0 for an error. */
  public long hash(Batch rows, int at) {
    return remembered(rows, at, Outcome.HASH);
  }

  /** The result; null for an error. */
  public @Nullable Value evaluate(Batch rows, int at) {
    long range = ranges == null ? Ids.UNBOUND : ranges.firstOf(rows.get(at, memoSlot));
    if (range != Ids.UNBOUND && range == lastRange) {
      return lastValue;
    }
    if (++evaluations == REMEMBERS_AFTER) {
      findRanges();
    }
    enter(rows, at);
    Value value = expression.value(this);
    if (Ids.source(range) >= 0 && (value == null || value.footprint() <= LARGEST_KEPT_VALUE)) {
      lastRange = range;
      lastValue = value;
    }
    return value;
  }

  /** Lets BNODE(label) agree between expressions. The caller clears the map for each solution. */
  public void shareBlankNodes(Map<String, Term> labels) {
    blankNodes = labels;
    sharesBlankNodes = true;
  }

  private long remembered(Batch rows, int at, Outcome outcome) {
    long key = memoSlot < 0 ? Ids.UNBOUND : rows.get(at, memoSlot);
    long[] known = memo;
    if (key == Ids.UNBOUND || known == null) {
      if (memoSlot >= 0
          && ++evaluations == REMEMBERS_AFTER
          && worker.memory().tryCache((2L * Long.BYTES) << MEMO_BITS)) {
        memo = new long[2 << MEMO_BITS];
        findRanges();
      }
      return compute(rows, at, outcome);
    }
    key = ranges == null ? key : ranges.firstOf(key);
    int place = 2 * (int) ((key * 0x9E3779B97F4A7C15L) >>> (Long.SIZE - MEMO_BITS));
    if (known[place] != key) {
      known[place + 1] = compute(rows, at, outcome);
      known[place] = key;
    }
    return known[place + 1];
  }

  private void findRanges() {
    List<byte[]> cuts = expression.cuts();
    if (cuts != null && (cuts.isEmpty() || worker.memory().tryCache(IdRanges.BYTES))) {
      ranges = new IdRanges(worker.query().sources(), cuts);
    }
  }

  private long compute(Batch rows, int at, Outcome outcome) {
    enter(rows, at);
    return switch (outcome) {
      case TRUTH -> expression.holds(this) ? 1 : 0;
      case ID -> worker.terms().idOf(expression.term(this));
      case HASH -> {
        Value value = expression.value(this);
        yield value == null ? 0 : HashCommon.mix(ValueEquality.hash(value)) | 1;
      }
    };
  }

  private void enter(Batch rows, int at) {
    worker.tick(WORK);
    batch = rows;
    row = at;
    if (!sharesBlankNodes && !blankNodes.isEmpty()) {
      blankNodes.clear();
    }
  }

  @Override
  public @Nullable Term term(int slot) {
    return worker.terms().termOrNull(batch.get(row, slot));
  }

  @Override
  public @Nullable Value value(int slot) {
    return worker.terms().value(batch.get(row, slot));
  }

  @Override
  public @Nullable BooleanValue sameResource(int slot, int otherSlot) {
    long one = batch.get(row, slot);
    long other = batch.get(row, otherSlot);
    int source = Ids.source(one);
    TermCache terms = worker.terms();
    if (source >= 0 && source == Ids.source(other)) {
      // Resources have the lowest ids.
      return terms.isKnownResource(Math.min(one, other)) ? BooleanValue.of(one == other) : null;
    }
    return source >= 0
            && Ids.source(other) >= 0
            && (terms.isKnownResource(one) || terms.isKnownResource(other))
        ? BooleanValue.of(terms.same(one, other))
        : null;
  }

  @Override
  public boolean exists(int body) {
    throw new IllegalStateException("the plan has taken out every EXISTS");
  }

  @Override
  public boolean trimsForms() {
    return worker.query().trimsForms();
  }

  @Override
  public Instant now() {
    return worker.query().now();
  }

  @Override
  public void checkTime() {
    worker.check();
  }

  @Override
  public void checkSize(long bytes) {
    worker.budget().checkValue(bytes);
    if (bytes > WorkingMemory.LONG_VALUE) {
      worker.memory().allow(COPIES * bytes, WorkingMemory.FOR_VALUES);
    }
  }

  @Override
  public void hold(long bytes) {
    worker.check();
    worker.memory().hold(bytes, WorkingMemory.FOR_VALUES);
    worker.memory().allow(2 * bytes, WorkingMemory.FOR_VALUES);
  }

  @Override
  public void drop(long bytes) {
    worker.memory().drop(bytes);
  }

  @Override
  public void warn(String message) {
    worker.query().warn(message);
  }

  @Override
  public Term blankNode(String label) {
    return blankNodes.computeIfAbsent(label, unused -> Term.of(NodeFactory.createBlankNode()));
  }
}
