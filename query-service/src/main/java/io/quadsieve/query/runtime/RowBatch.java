package io.quadsieve.query.runtime;

import io.quadsieve.core.term.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets a join ask other nodes about many rows in one call.
 *
 * <p>It gathers rows and first rehearses the work on them: in a rehearsal, a leaf only notes what
 * it would have to ask. That is fetched in one go, and the rehearsal is repeated until nothing is
 * missing. Then the work is done for real, and finds the answers at hand. Rehearsals affect speed
 * alone, since a leaf fetches whatever is still missing.
 */
public final class RowBatch implements Sink {
  /** Small at first, so that a query with a LIMIT does little that it does not need. */
  private static final int FIRST_SIZE = 32;

  private static final int FULL_SIZE = 2048;
  private static final long MOST_BYTES = 4 << 20;
  private static final int MOST_REHEARSALS = 12;

  private final Frame frame;
  private final Peers peers;
  private final Sink rehearsal;
  private final Sink work;
  private final List<@Nullable Term[]> rows = new ArrayList<>();
  private int size = FIRST_SIZE;
  private long bytes;

  /** {@code rehearsal} makes the look-ups of {@code work}, and has no other effect. */
  public RowBatch(Frame frame, Sink rehearsal, Sink work) {
    this.frame = frame;
    this.peers = Objects.requireNonNull(frame.query().peers());
    this.rehearsal = rehearsal;
    this.work = work;
  }

  /** Whether running the operators, which {@code owner} stands for, would call other nodes. */
  public static boolean helps(Frame frame, Object owner, Supplier<List<Operator>> lookups) {
    return frame.query().peers() != null
        && !frame.isRehearsing()
        && frame.state(owner, Boolean.class, () -> !Leaf.in(lookups.get()).isEmpty());
  }

  /** Does the work for each solution of the operator's first child. Its others are the look-ups. */
  public static boolean feed(
      Frame frame, Operator operator, Operator input, Sink rehearsal, Sink work) {
    if (!helps(frame, operator, () -> operator.children().stream().skip(1).toList())) {
      return input.run(frame, work);
    }
    RowBatch batch = new RowBatch(frame, rehearsal, work);
    return input.run(frame, batch) && batch.flush();
  }

  @Override
  public boolean accept() {
    rows.add(frame.row().clone());
    for (Term term : frame.row()) {
      bytes += term == null ? 0 : term.heldBytes();
    }
    return (rows.size() < size && bytes < MOST_BYTES) || flush();
  }

  /** Works off the rows that are waiting; false if the work asked to stop. */
  public boolean flush() {
    if (rows.isEmpty()) {
      return true;
    }
    @Nullable Term[] present = frame.row().clone();
    boolean again = rows.size() > 1;
    for (int round = 0; again && round < MOST_REHEARSALS; round++) {
      frame.setRehearsing(true);
      replay(rehearsal, false);
      frame.setRehearsing(false);
      again = peers.fetchAhead(frame);
    }
    boolean more = replay(work, true);
    System.arraycopy(present, 0, frame.row(), 0, present.length);
    clear();
    size = Math.min(FULL_SIZE, size * 4);
    return more;
  }

  /** Forgets the rows that are waiting. */
  public void clear() {
    rows.clear();
    bytes = 0;
  }

  private boolean replay(Sink sink, boolean stoppable) {
    for (@Nullable Term[] row : rows) {
      System.arraycopy(row, 0, frame.row(), 0, row.length);
      if (!sink.accept() && stoppable) {
        return false;
      }
    }
    return true;
  }
}
