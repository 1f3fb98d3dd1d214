package io.quadsieve.sparql.runtime;

import com.google.errorprone.annotations.concurrent.GuardedBy;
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
 * Runs an operator on the calling worker, and once that proves slow lets helpers take pieces of it.
 * All rows reach the sink on the calling thread, in no particular order.
 */
public final class Team {
  private static final int BATCHES_AHEAD = 16;
  private static final long POLL_MILLIS = 20;

  private final Worker leader;
  private final Operator operator;
  private final Batch seeds;
  private final Demand demand;
  private final Sink sink;
  private final long started = System.nanoTime();
  private final AtomicLong tickets = new AtomicLong();
  private final Map<Long, Object> decisions = new ConcurrentHashMap<>();

  @GuardedBy("this")
  private final Deque<Batch> delivered = new ArrayDeque<>();

  @GuardedBy("this")
  private int helpers;

  @GuardedBy("this")
  private boolean closed;

  @GuardedBy("this")
  private @Nullable Throwable failure;

  private volatile boolean abandoned;
  private boolean hurried;
  private boolean forked;
  private boolean stopped;

  private Team(Worker leader, Operator operator, Batch seeds, Demand demand, Sink sink) {
    this.leader = leader;
    this.operator = operator;
    this.seeds = seeds;
    this.demand = demand;
    this.sink = sink;
  }

  /** As {@link Operator#run}. */
  public static boolean run(
      Worker worker, Operator operator, Batch seeds, Demand demand, Sink sink) {
    return (worker.isHelper() || worker.query().workers().parallelism() < 2)
        ? operator.run(worker, seeds, demand, sink)
        : new Team(worker, operator, seeds.slice(0, seeds.size()), demand, sink).lead();
  }

  private boolean lead() {
    try {
      return work(leader, true, rows -> sink.accept(rows) && passOn(false)) && passOn(true);
    } catch (Worker.Interruption e) {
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

  private boolean work(Worker worker, boolean leads, Sink output) {
    Batch own = seeds.slice(0, seeds.size());
    own.setShare(new Share(this, leads));
    return operator.run(worker, own, demand, output);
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

  void hurry() {
    hurried = true;
  }

  /** Before each of its pieces, the leader calls for help or passes on what the helpers found. */
  void attend(long piece) {
    WorkerPool workers = leader.query().workers();
    if (!forked && (hurried || (piece > 0 && workers.isSlow(started))) && workers.hasIdleCores()) {
      forked = true;
      for (int i = Math.max(1, workers.runningQueries()); i < workers.parallelism(); i++) {
        workers.execute(this::help);
      }
    }
    if (!passOn(false)) {
      stopped = true;
      throw new Worker.Interruption();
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

  /** The threads may all be held by other queries, so the leader never waits for one to start. */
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
    if (delivered.size() == BATCHES_AHEAD || delivered.size() == 1) {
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
    Worker helper = new Worker(leader.query(), this);
    try {
      work(helper, false, rows -> deliver(helper, rows));
    } catch (RuntimeException | Error e) {
      problem = e;
    }
    helper.end();
    synchronized (this) {
      failure = failure == null ? problem : failure;
      helpers--;
      notifyAll();
    }
  }

  private boolean deliver(Worker helper, Batch rows) {
    // Running ahead of the leader only saves time, so it is done only while there is memory.
    int ahead = helper.memory().tryQueue(BATCHES_AHEAD * rows.rowBytes()) ? BATCHES_AHEAD : 1;
    Batch copy = rows.slice(0, rows.size());
    synchronized (this) {
      while (delivered.size() >= ahead && !abandoned) {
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
