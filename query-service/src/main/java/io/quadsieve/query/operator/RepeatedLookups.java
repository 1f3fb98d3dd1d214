package io.quadsieve.query.operator;

import io.quadsieve.core.term.Term;
import io.quadsieve.query.runtime.Budget;
import io.quadsieve.query.runtime.Footprint;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.RowSet;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.query.runtime.Slots;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Answers a look-up that one query makes again from its first run, as when many rows lead to few
 * keys. It takes a bounded share of the query's memory. For one thread.
 */
final class RepeatedLookups {
  private static final long MOST_BYTES = 4 << 20;
  private static final int SHARE_OF_AVAILABLE = 16;

  /** After this many keys it gives up, unless there has been a repeat for every four. */
  private static final int TRIAL_KEYS = 128;

  private static final int KEYS_PER_REPEAT = 4;

  private final Operator operand;
  private final int[] slots;
  private final Budget.Account account;
  private final long room;
  private final RowSet keys;

  /** By the key's number; null where the run was cut short or did not fit. */
  private final List<@Nullable List<@Nullable Term[]>> answers = new ArrayList<>();

  private long repeats;

  RepeatedLookups(Operator operand, Frame frame, Budget.Account account) {
    this.operand = operand;
    this.account = account;
    slots = Slots.array(operand.signature().possible());
    room = Math.min(MOST_BYTES, frame.budget().available() / SHARE_OF_AVAILABLE);
    keys = new RowSet(Slots.array(operand.signature().mentioned()), account);
  }

  boolean pays() {
    return account.bytes() < room
        && (keys.size() < TRIAL_KEYS || repeats * KEYS_PER_REPEAT >= keys.size());
  }

  boolean run(Frame frame, Sink sink) {
    int key = keys.number(frame.row());
    if (key == answers.size()) {
      answers.add(null);
      return record(key, frame, sink);
    }
    List<@Nullable Term[]> rows = answers.get(key);
    if (rows == null) {
      return operand.run(frame, sink);
    }
    repeats++;
    for (@Nullable Term[] values : rows) {
      if (!frame.emit(slots, values, 0, sink)) {
        return false;
      }
    }
    return true;
  }

  private boolean record(int key, Frame frame, Sink sink) {
    List<@Nullable Term[]> rows = new ArrayList<>();
    boolean complete =
        operand.run(
            frame,
            () -> {
              if (account.bytes() < room) {
                @Nullable Term[] values = frame.copy(slots);
                rows.add(values);
                account.add(Footprint.of(values));
              }
              return sink.accept();
            });
    if (complete && account.bytes() < room) {
      answers.set(key, rows);
    }
    return complete;
  }
}
