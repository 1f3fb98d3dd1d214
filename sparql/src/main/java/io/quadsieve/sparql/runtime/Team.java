package io.quadsieve.sparql.runtime;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs an operator on the calling lane, and once that proves slow lets workers take pieces of it.
 * All rows reach the sink on the calling thread, in no particular order.
 */
public final class Team {
  private static final int BATCHES_AHEAD = 16;
  private static final long POLL_MILLIS = 20;

  private final Lane leader;
  private final Operator operator;
  private final Batch seeds;
  private final Demand demand;
  private final Sink sink;
  private final long started = System.nanoTime();
  private final AtomicLong tickets = new AtomicLong();
  private final Map<Long, Object> decisions = new ConcurrentHashMap<>();

  // The monitor guards the next four.
  private final Deque<Batch> delivered = new ArrayDeque<>();
  private int helpers;
  private boolean closed;
  private @Nullable Throwable failure;

  private volatile boolean abandoned;
  private boolean forked;
  private boolean stopped;

  private Team(Lane leader, Operator operator, Batch seeds, Demand demand, Sink sink) {
    this.leader = leader;
    this.operator = operator;
    this.seeds = seeds;
    this.demand = demand;
    this.sink = sink;
  }

  /** As {@link Operator#run}. */
  public static boolean run(Lane lane, Operator operator, Batch seeds, Demand demand, Sink sink) {
    return (lane.isHelper() || lane.query().workers().parallelism() < 2)
        ? operator.run(lane, seeds, demand, sink)
        : new Team(lane, operator, seeds.slice(0, seeds.size()), demand, sink).lead();
  }

  private boolean lead() {
    try {
      return work(leader, true, rows -> sink.accept(rows) && passOn(false)) && passOn(true);
    } catch (Lane.Interruption e) {
      if (!stopped) {
        throw e;
      }
      return false;
    } finally {
      if (forked) {
        dismiss();
      }
    }
  }

  private boolean work(Lane lane, boolean leads, Sink output) {
    Batch own = seeds.slice(0, seeds.size());
    own.setShare(new Share(this, leads));
    return operator.run(lane, own, demand, output);
  }

  long nextTicket() {
    return tickets.getAndIncrement();
  }

  Object decision(long number, Supplier<?> decide) {
    return decisions.computeIfAbsent(number, unused -> decide.get());
  }

  boolean isAbandoned() {
    return abandoned;
  }

  /** Before each of its pieces, the leader calls for help or passes on what the helpers found. */
  void attend(long piece) {
    Workers workers = leader.query().workers();
    if (!forked && piece > 0 && workers.worthForking(started)) {
      forked = true;
      for (int i = Math.max(1, workers.runningQueries()); i < workers.parallelism(); i++) {
        workers.execute(this::help);
      }
    }
    if (!passOn(false)) {
      stopped = true;
      throw new Lane.Interruption();
    }
  }

  private boolean passOn(boolean untilDone) {
    for (Batch rows = forked ? take(untilDone) : null; rows != null; rows = take(untilDone)) {
      if (!sink.accept(rows)) {
        return false;
      }
    }
    return true;
  }

  /** Workers may all be held by other queries, so the leader never waits for one to start. */
  private synchronized @Nullable Batch take(boolean untilDone) {
    closed |= untilDone;
    while (untilDone && delivered.isEmpty() && helpers > 0 && failure == null) {
      pause();
      leader.check();
    }
    if (failure instanceof Error error) {
      throw error;
    }
    if (failure instanceof RuntimeException exception) {
      throw exception;
    }
    if (delivered.size() == BATCHES_AHEAD) {
      notifyAll();
    }
    return delivered.poll();
  }

  private void help() {
    synchronized (this) {
      if (closed) {
        return;
      }
      helpers++;
    }
    Throwable problem = null;
    try {
      work(new Lane(leader.query(), this), false, this::deliver);
    } catch (RuntimeException | Error e) {
      problem = e;
    }
    synchronized (this) {
      failure = failure == null ? problem : failure;
      helpers--;
      notifyAll();
    }
  }

  private boolean deliver(Batch rows) {
    Batch copy = rows.slice(0, rows.size());
    synchronized (this) {
      while (delivered.size() >= BATCHES_AHEAD && !abandoned) {
        pause();
      }
      delivered.add(copy);
      notifyAll();
      return !abandoned;
    }
  }

  /** Waits for the helpers to stop, since the tables that they read are about to be freed. */
  private synchronized void dismiss() {
    closed = true;
    abandoned = true;
    notifyAll();
    while (helpers > 0) {
      pause();
    }
  }

  @SuppressWarnings("WaitNotInLoop") // Each caller loops.
  private synchronized void pause() {
    try {
      wait(POLL_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new QuadsieveException(Fault.CANCELLED, "The query was interrupted", e);
    }
  }
}
