package io.quadsieve.sparql.operator;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.TableFunction;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Demand;
import io.quadsieve.sparql.runtime.Lane;
import io.quadsieve.sparql.runtime.Operator;
import io.quadsieve.sparql.runtime.Output;
import io.quadsieve.sparql.runtime.Sink;
import org.jspecify.annotations.Nullable;

/** Calls a table function for each seed. */
public final class CallOperator extends Operator {
  private final TableFunction function;
  private final int[] slots;

  public CallOperator(TableFunction function) {
    this.function = function;
    slots = function.slots();
  }

  @Override
  protected boolean execute(Lane lane, Batch seeds, Demand demand, Sink sink) {
    Output output = new Output(lane, sink);
    TableFunction running = lane.query().shared(this, TableFunction.class, function::forOneQuery);
    boolean[] more = {true};
    for (int row = 0; more[0] && row < seeds.size(); row++) {
      int seed = row;
      @Nullable Term[] given = given(lane, seeds, seed);
      running.call(
          given,
          lane.budget(),
          terms -> {
            lane.tick(1);
            for (int i = 0; i < slots.length; i++) {
              if (given[i] != null && terms[i] != null && !given[i].equals(terms[i])) {
                return true;
              }
            }
            int added = output.rows().add(seeds, seed);
            for (int i = 0; i < slots.length; i++) {
              if (given[i] == null) {
                output.rows().set(added, slots[i], lane.terms().idOf(terms[i]));
              }
            }
            more[0] = output.added();
            return more[0];
          });
    }
    return output.finish(more[0]);
  }

  private @Nullable Term[] given(Lane lane, Batch seeds, int row) {
    @Nullable Term[] terms = new Term[slots.length];
    for (int i = 0; i < slots.length; i++) {
      terms[i] = lane.terms().termOrNull(seeds.get(row, slots[i]));
    }
    return terms;
  }

  @Override
  public double estimate(Lane lane, Batch seeds, int row) {
    return function.estimate(given(lane, seeds, row));
  }

  @Override
  public String describe(Variables names) {
    return function.describe();
  }
}
