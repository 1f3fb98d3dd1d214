package io.quadsieve.sparql.operator;

import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Computation;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.RowTable;
import io.quadsieve.sparql.runtime.Sink;
import io.quadsieve.sparql.runtime.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** GROUP BY. All of its seeds make one input, and may differ only in the keys. */
public final class AggregateOperator extends PipeOperator {
  private final Slots keys;
  private final List<Column> columns;
  private final Demand needs;

  /**
   * One aggregate.
   *
   * @param argument null if it counts solutions
   */
  public record Column(Modifier.Fold fold, @Nullable Computation argument) {}

  public AggregateOperator(Operator input, Slots keys, List<Column> columns) {
    super(input);
    this.keys = keys;
    this.columns = columns;
    needs = needs(keys, columns);
  }

  static Demand needs(Slots keys, List<Column> columns) {
    return new Demand(
        keys.plus(
            Slots.union(
                columns,
                each -> each.argument == null ? each.fold.visible() : each.argument.slots())),
        columns.stream().allMatch(AggregateOperator::ignoresRepeats));
  }

  private static boolean ignoresRepeats(Column column) {
    return (column.argument == null || column.argument.isDeterministic())
        && column.fold.function().ignoresRepeats();
  }

  @Override
  protected boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink) {
    int[] slots = keys.toArray();
    List<Folding> foldings = new ArrayList<>();
    try (RowTable groups =
        new RowTable(
            worker.budget(), Folding.PURPOSE, slots.length, Folding.FIELDS * columns.size())) {
      columns.forEach(
          column ->
              foldings.add(new Folding(worker, column, groups, Folding.FIELDS * foldings.size())));
      if (slots.length == 0) {
        groups.add(worker.terms(), new long[0]);
      }
      Sink add =
          rows -> {
            int[] groupOf =
                slots.length == 0
                    ? new int[rows.size()]
                    : groups.addAll(
                        worker.terms(), rows.size(), (row, key) -> rows.read(row, slots, key));
            worker.tick(2L * rows.size());
            foldings.forEach(folding -> folding.add(rows, groupOf));
            return true;
          };
      boolean deterministic =
          columns.stream()
              .allMatch(each -> each.argument == null || each.argument.isDeterministic());
      input.run(worker, seeds, needs, deterministic ? add : FilterOperator.oneByOne(worker, add));
      Output output = new Output(worker, sink);
      boolean more = true;
      for (int group = 0; more && group < groups.size(); group++) {
        int row = output.rows().add(seeds, 0);
        for (int i = 0; i < slots.length; i++) {
          output.rows().set(row, slots[i], groups.key(group, i));
        }
        for (int i = 0; i < columns.size(); i++) {
          output.rows().set(row, columns.get(i).fold.target(), foldings.get(i).result(group));
        }
        more = output.added();
      }
      return output.finish(more);
    } finally {
      foldings.forEach(Folding::close);
    }
  }

  @Override
  public double estimate(Worker worker, Batch seeds, int row) {
    return keys.isEmpty() ? 1 : input.estimate(worker, seeds, row);
  }

  @Override
  public boolean spreads() {
    return false;
  }

  @Override
  public String describe(Variables names) {
    return (keys.isEmpty() ? "aggregate" : "group by " + names.names(keys))
        + describe(columns, names);
  }

  static String describe(List<Column> columns, Variables names) {
    return columns.stream()
        .map(each -> ", " + names.name(each.fold.target()))
        .collect(Collectors.joining());
  }
}
