package io.quadsieve.sparql.runtime;

import io.quadsieve.sparql.plan.Variables;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A step of the plan that runs. It takes a batch of rows, called seeds, and gives the join of those
 * with its own solutions: each row that it passes on is a copy of a seed with more slots bound. All
 * of them are passed on before {@link #run} returns. The seeds are left as they were, but for slots
 * that the operator alone uses. Immutable, and safe for any thread.
 */
public abstract class Operator {
  /** A shared batch of more seeds than this is divided by rows. */
  public static final int MOST_SHARED_SEEDS = 8;

  /** Returns false if the sink stopped it. */
  public final boolean run(Worker worker, Batch seeds, Demand demand, Sink sink) {
    return runAs(this, worker, seeds, demand, sink);
  }

  /** Runs in place of an operator with the same solutions, whose line gets its rows and time. */
  public final boolean runAs(Operator shown, Worker worker, Batch seeds, Demand demand, Sink sink) {
    Share share = seeds.share();
    if (share == null || (spreads() && seeds.size() <= MOST_SHARED_SEEDS)) {
      return seeds.size() == 0 || measure(shown, worker, seeds, demand, sink);
    }
    int step = Math.max(MOST_SHARED_SEEDS, seeds.size() / MOST_SHARED_SEEDS);
    for (int from = 0; from < seeds.size(); from += step) {
      if (share.take()
          && !measure(
              shown,
              worker,
              seeds.slice(from, Math.min(seeds.size(), from + step)),
              demand,
              sink)) {
        return false;
      }
    }
    return true;
  }

  protected abstract boolean execute(Worker worker, Batch seeds, Demand demand, Sink sink);

  /**
   * About how many rows one seed gives. For a triple pattern with few matches it is exact, but for
   * copies.
   */
  public abstract double estimate(Worker worker, Batch seeds, int row);

  /** About how many rows it has to go through for one seed, those that it drops included. */
  public double effort(Worker worker, Batch seeds, int row) {
    return estimate(worker, seeds, row);
  }

  /** Up to so many rows for one seed, drawn evenly from all of them. Null if it cannot draw any. */
  public @Nullable Batch sample(Worker worker, Batch seeds, int row, int count) {
    return null;
  }

  /** The slot of the subject, if it matches one triple pattern that has such a slot; else -1. */
  public int subjectSlot() {
    return -1;
  }

  /** Whether it can take seeds that have a {@link Share}, and divide its work among the workers. */
  public boolean spreads() {
    return false;
  }

  public List<Operator> children() {
    return List.of();
  }

  /** Its line in the plan that explain shows. */
  public abstract String describe(Variables names);

  /** Notes what a run on these seeds would have to read, without reading any of it. */
  public void foresee(Worker worker, Batch seeds, Forecast forecast) {
    children().forEach(child -> child.foresee(worker, seeds, forecast));
  }

  /** The seeds joined with its rows, if those are few and known ahead. Otherwise just the seeds. */
  public Batch foreseen(Worker worker, Batch seeds) {
    return seeds;
  }

  /** Many operators copy their seeds, so each has room for that while it runs. */
  private boolean measure(Operator shown, Worker worker, Batch seeds, Demand demand, Sink sink) {
    long copies = 2 * seeds.rowBytes();
    worker.memory().hold(copies, WorkingMemory.FOR_ROWS);
    int lent = worker.lentBatches();
    try {
      return profile(shown, worker, seeds, demand, sink);
    } finally {
      worker.memory().drop(copies);
      worker.forgetBatchesAfter(lent);
    }
  }

  private boolean profile(Operator shown, Worker worker, Batch seeds, Demand demand, Sink sink) {
    Profile profile = worker.query().profile();
    if (profile == null) {
      return execute(worker, seeds, demand, sink);
    }
    Profile.Tally tally = profile.of(shown);
    Profile.Tally caller = worker.time(tally);
    tally.ran = true;
    if (caller != null) {
      tally.caller = caller;
    }
    try {
      return execute(worker, seeds, demand, new Tallied(worker, tally, caller, sink));
    } finally {
      worker.time(caller);
      worker.report(profile);
    }
  }

  /** Counts an operator's rows, and gives the time that they take further on to its caller. */
  private record Tallied(
      Worker worker, Profile.Tally tally, Profile.@Nullable Tally caller, Sink sink)
      implements Sink {
    @Override
    public boolean accept(Batch rows) {
      for (int row = 0; row < rows.size(); row++) {
        tally.rows.accumulateAndGet(rows.weight(row), Batch::plus);
      }
      Profile.Tally interrupted = worker.time(caller);
      try {
        return sink.accept(rows);
      } finally {
        worker.time(interrupted);
      }
    }

    @Override
    public boolean mayWant(int slot, long id) {
      return sink.mayWant(slot, id);
    }
  }
}
