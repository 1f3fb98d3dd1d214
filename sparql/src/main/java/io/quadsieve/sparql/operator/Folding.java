package io.quadsieve.sparql.operator;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.budget.LongStore;
import io.quadsieve.sparql.expression.Accumulator;
import io.quadsieve.sparql.expression.Aggregation;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Evaluator;
import io.quadsieve.sparql.runtime.Ids;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One aggregate over all groups of one run. Counts lie in the table of groups. Other aggregates
 * have an accumulator for each group while memory lasts. The groups that come later get a list of
 * their arguments, in a store that can spill, and are folded one at a time at the end.
 */
final class Folding implements AutoCloseable {
  static final String PURPOSE = "for grouping";

  /** The longs that it keeps with each group: a count, or the first and last link of a list. */
  static final int FIELDS = 2;

  private static final long STEP = 1 << 12;
  private static final int LINK = 3;
  private static final int SMALL_COUNTS = 256;

  private final Worker worker;
  private final Aggregation function;
  private final @Nullable Evaluator argument;
  private final int[] visible;
  private final RowTable groups;
  private final int field;
  private final RowTable seen;
  private final long[] key;
  private final List<Accumulator> accumulators = new ArrayList<>();
  private final LongStore lists;
  private final long[] countIds = new long[SMALL_COUNTS];
  private long listed;
  private boolean full;
  private long used;
  private long reserved;

  /** What accumulators took once memory was short, and could not do without. */
  private long working;

  Folding(Worker worker, AggregateOperator.Column column, RowTable groups, int field) {
    this.worker = worker;
    this.groups = groups;
    this.field = field;
    function = column.fold().function();
    argument = column.argument() == null ? null : column.argument().in(worker);
    visible = column.fold().visible().toArray();
    key = new long[1 + (argument == null ? visible.length : 1)];
    seen = new RowTable(worker.budget(), PURPOSE, key.length, 0);
    lists = new LongStore(worker.budget(), PURPOSE);
  }

  void add(Batch rows, int[] groupOf) {
    boolean counts = function.kind() == Aggregation.Kind.COUNT;
    boolean distinct = function.distinct();
    if (counts && !distinct && argument == null && groups.size() == 1) {
      groups.setField(0, field, Batch.plus(groups.field(0, field), rows.totalWeight()));
      return;
    }
    for (int row = 0; row < rows.size(); row++) {
      int group = groupOf[row];
      Accumulator accumulator = counts ? null : accumulator(group);
      if (accumulator != null && argument != null && !distinct) {
        fold(accumulator, argument.evaluate(rows, row), rows.weight(row));
        continue;
      }
      long id = argument == null ? 1 : argument.id(rows, row);
      if (distinct && !isNew(rows, row, group, id)) {
        continue;
      }
      long weight = distinct ? 1 : rows.weight(row);
      if (counts) {
        groups.setField(
            group, field, Batch.plus(groups.field(group, field), id == Ids.UNBOUND ? 0 : weight));
      } else if (accumulator != null) {
        fold(accumulator, worker.terms().value(id), weight);
      } else {
        append(group, id, weight);
      }
    }
  }

  /** The id of a group's result; unbound for an error. */
  long result(int group) {
    if (function.kind() == Aggregation.Kind.COUNT) {
      long count = counted(groups.field(group, field));
      if (count >= SMALL_COUNTS) {
        return worker.terms().idOf(IntegerValue.of(count).term());
      }
      if (countIds[(int) count] == Ids.UNBOUND) {
        countIds[(int) count] = worker.terms().idOf(IntegerValue.of(count).term());
      }
      return countIds[(int) count];
    }
    Accumulator accumulator =
        group < accumulators.size() ? accumulators.get(group) : function.start();
    for (long link = groups.field(group, field); link != 0; link = lists.get(link - 1)) {
      worker.tick(1);
      accumulator.add(worker.terms().value(lists.get(link - LINK)), lists.get(link - 2));
      worker.budget().checkValue(accumulator.footprint());
      worker.memory().allow(accumulator.footprint(), PURPOSE);
    }
    worker.memory().allow(2 * accumulator.footprint(), PURPOSE);
    Value result = accumulator.result();
    return result == null ? Ids.UNBOUND : worker.terms().idOf(result.term());
  }

  private boolean isNew(Batch rows, int row, int group, long id) {
    if (argument == null) {
      rows.read(row, visible, key);
    } else {
      key[0] = id;
    }
    key[key.length - 1] = Ids.ofIndex(group);
    return seen.isNew(worker.terms(), key);
  }

  private @Nullable Accumulator accumulator(int group) {
    if (group == accumulators.size() && !full) {
      accumulators.add(function.start());
      charge(accumulators.get(group).footprint());
    }
    // A group that has a list goes on with it, so that its arguments stay in order.
    return group < accumulators.size() && (!full || group == 0) ? accumulators.get(group) : null;
  }

  private void fold(Accumulator accumulator, @Nullable Value value, long weight) {
    boolean concatenates = function.kind() == Aggregation.Kind.GROUP_CONCAT;
    if (concatenates && value != null) {
      worker.budget().checkValue(Batch.times(weight, value.term().encoded().length));
    }
    long before = accumulator.footprint();
    accumulator.add(value, counted(weight));
    if (concatenates) {
      worker.budget().checkValue(accumulator.footprint());
    }
    charge(accumulator.footprint() - before);
  }

  private void charge(long bytes) {
    used += bytes;
    if (used > reserved + working + STEP) {
      long more = used - reserved - working;
      full |= used > worker.budget().memoryLimit() / 4 || !worker.budget().tryReserve(more);
      if (full) {
        worker.budget().reserveWorking(more, PURPOSE);
        working += more;
      } else {
        reserved += more;
      }
    }
  }

  private void append(int group, long id, long weight) {
    lists.ensure(listed + LINK);
    lists.set(listed, id);
    lists.set(listed + 1, counted(weight));
    listed += LINK;
    long last = groups.field(group, field + 1);
    if (last == 0) {
      groups.setField(group, field, listed);
    } else {
      lists.set(last - 1, listed);
    }
    groups.setField(group, field + 1, listed);
  }

  static long counted(long weight) {
    if (weight == Batch.COUNTLESS) {
      throw new QuadsieveException(Fault.LIMIT, "The query has more solutions than can be counted");
    }
    return weight;
  }

  @Override
  public void close() {
    worker.budget().release(reserved);
    worker.budget().releaseWorking(working);
    seen.close();
    lists.close();
  }
}
