package io.quadsieve.query.operator;

import io.quadsieve.core.term.Term;
import io.quadsieve.query.pruning.Source;
import io.quadsieve.query.runtime.Budget;
import io.quadsieve.query.runtime.Footprint;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Names;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.RowTable;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.query.runtime.Slots;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns an index join into a hash join once that pays. It runs its operand for each row, until
 * those runs have cost about as much as reading the operand whole; then it stores the operand's
 * solutions and answers from them.
 */
public final class HashProbe extends Operator {
  private static final int FIRST_ATTEMPT = 32;

  /** How many rows can be stored in the time of one look-up across groups. */
  private static final int ROWS_PER_LOOKUP = 6;

  private final Operator operand;
  private final boolean once;
  private final int[] slots;
  private final int[] certain;
  private final int[] mentioned;

  private HashProbe(Operator operand, boolean once) {
    super(operand.signature());
    this.operand = operand;
    this.once = once;
    slots = Slots.array(signature().possible());
    certain = Slots.array(signature().certain());
    mentioned = Slots.array(signature().mentioned());
  }

  /** For an operand that is run again and again. */
  public static Operator over(Operator operand) {
    return operand instanceof Values || operand instanceof HashProbe
        ? operand
        : new HashProbe(operand, operand.signature().unstable());
  }

  /** For an operand that must be evaluated only once in each graph. */
  public static Operator once(Operator operand) {
    return new HashProbe(operand, true);
  }

  @Override
  public boolean run(Frame frame, Sink sink) {
    if (isSubstituted(frame)) {
      return operand.run(frame, sink);
    }
    State state = state(frame);
    if (state.table == null && frame.isRehearsing()) {
      // A rehearsal sees only part of the solutions, so nothing of it may be stored.
      return once || operand.run(frame, sink);
    }
    if (state.table == null) {
      state.calls++;
      if (once) {
        store(frame, state, Long.MAX_VALUE, Long.MAX_VALUE);
      } else if (state.calls > 1 && Long.bitCount(state.calls) == 1) {
        consider(frame, state);
      }
    }
    RowTable table = state.table;
    return table == null ? lookUp(frame, state, sink) : table.probe(frame, sink);
  }

  private boolean lookUp(Frame frame, State state, Sink sink) {
    // Within a graph a look-up is cheap, and between nodes its batch has sent each key once.
    if (state.calls == FIRST_ATTEMPT && state.source == null && frame.query().peers() == null) {
      state.repeated = new RepeatedLookups(operand, frame, state.repeatedAccount);
    }
    RepeatedLookups repeated = state.repeated;
    if (repeated != null && !repeated.pays()) {
      state.forgetRepeated();
      repeated = null;
    }
    return repeated == null ? operand.run(frame, sink) : repeated.run(frame, sink);
  }

  @Override
  public double estimate(Frame frame) {
    RowTable table = isSubstituted(frame) ? null : state(frame).table;
    return table == null ? operand.estimate(frame) : table.estimate(frame);
  }

  /** Stores the operand now, if there is room, for a caller that will look up all of it. */
  void prepareForAll(Frame frame) {
    if (!frame.isRehearsing() && !isSubstituted(frame)) {
      State state = state(frame);
      if (state.table == null && !state.tooLarge) {
        store(frame, state, Long.MAX_VALUE, frame.budget().available() / 4);
      }
    }
  }

  private void consider(Frame frame, State state) {
    if (state.tooLarge) {
      return;
    }
    long spare = frame.budget().available() / 4;
    if (!isNarrowed(frame)) {
      store(frame, state, Long.MAX_VALUE, spare);
    } else if (state.calls >= FIRST_ATTEMPT) {
      long worth = state.calls * (frame.sourceIfAny() == null ? ROWS_PER_LOOKUP : 1);
      if (state.size < 0) {
        @Nullable Term[] outer = frame.hide(slots);
        state.size = operand.estimate(frame);
        frame.restore(slots, outer);
      }
      if (state.size <= worth) {
        store(frame, state, 2 * worth, spare);
      }
    }
  }

  private void store(Frame frame, State state, long rowLimit, long byteLimit) {
    List<@Nullable Term[]> rows = new ArrayList<>();
    @Nullable Term[] outer = frame.hide(slots);
    boolean complete =
        operand.run(
            frame,
            () -> {
              @Nullable Term[] values = frame.copy(slots);
              rows.add(values);
              state.account.add(Footprint.of(values));
              return rows.size() <= rowLimit && state.account.bytes() <= byteLimit;
            });
    frame.restore(slots, outer);
    if (complete) {
      state.table = new RowTable(slots, rows);
      state.forgetRepeated();
    } else {
      state.tooLarge = state.account.bytes() > byteLimit;
      state.account.close();
    }
  }

  private boolean isNarrowed(Frame frame) {
    for (int slot : certain) {
      if (frame.row()[slot] != null) {
        return true;
      }
    }
    return false;
  }

  private boolean isSubstituted(Frame frame) {
    for (int slot : mentioned) {
      if (frame.isSubstituted(slot)) {
        return true;
      }
    }
    return false;
  }

  private State state(Frame frame) {
    State state = frame.state(this, State.class, () -> new State(frame));
    if (state.source != frame.sourceIfAny() || state.graph != frame.graph()) {
      state.reset(frame);
    }
    return state;
  }

  @Override
  public List<Operator> children() {
    return List.of(operand);
  }

  @Override
  public String describe(Names names) {
    return once ? "evaluate once" : "look up, or hash when that pays";
  }

  /** Valid for one active graph. */
  private static final class State {
    final Budget.Account account;
    final Budget.Account repeatedAccount;
    @Nullable RepeatedLookups repeated;
    @Nullable Source source;
    int graph;
    @Nullable RowTable table;
    long calls;
    double size = -1;
    boolean tooLarge;

    State(Frame frame) {
      account = frame.account("for a join");
      repeatedAccount = frame.account("for a join");
    }

    void forgetRepeated() {
      repeated = null;
      repeatedAccount.close();
    }

    void reset(Frame frame) {
      source = frame.sourceIfAny();
      graph = frame.graph();
      table = null;
      calls = 0;
      size = -1;
      tooLarge = false;
      account.close();
      forgetRepeated();
    }
  }
}
