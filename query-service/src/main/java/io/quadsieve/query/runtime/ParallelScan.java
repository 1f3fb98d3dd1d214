package io.quadsieve.query.runtime;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.pruning.Source;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Reads groups one after another, and once that proves slow lets workers read ahead. Rows reach the
 * sink on the calling thread and in the order of the groups either way, so paging is repeatable.
 */
public final class ParallelScan {
  private static final int ROWS_PER_BATCH = 512;
  private static final int BATCHES_AHEAD = 32;

  /** A batch ends early at this size, and one that is larger counts as several. */
  private static final int BYTES_PER_BATCH = 128 << 10;

  private static final long POLL_MILLIS = 50;

  /** Finds the solutions in one group. Called from several threads, each with its own frame. */
  @FunctionalInterface
  public interface Reader {
    boolean read(Frame frame, Source source, Sink sink);
  }

  private record Batch(
      @Nullable Term[] values,
      long[] weights,
      int rows,
      int share,
      boolean last,
      @Nullable Throwable failure) {}

  private ParallelScan() {}

  /** Runs the reader on each source. {@code slots} are those that it may bind. */
  public static boolean run(
      Frame frame, List<Source> sources, int[] slots, Reader reader, Sink sink) {
    Workers workers = frame.query().workers();
    long started = System.nanoTime();
    int next = 0;
    while (next < sources.size()) {
      if (!reader.read(frame, sources.get(next++), sink)) {
        return false;
      }
      if (!frame.isForked()
          && !frame.isRehearsing()
          && sources.size() - next > 1
          && workers.worthForking(started)) {
        return readAhead(frame, sources.subList(next, sources.size()), slots, reader, sink);
      }
    }
    return true;
  }

  private static boolean readAhead(
      Frame frame, List<Source> sources, int[] slots, Reader reader, Sink sink) {
    Workers workers = frame.query().workers();
    Deque<Task> tasks = new ArrayDeque<>();
    try {
      int next = 0;
      while (next < sources.size() || !tasks.isEmpty()) {
        while (next < sources.size() && tasks.size() <= 2 * workers.parallelism()) {
          Task task = new Task(frame.fork(), sources.get(next++), slots, reader);
          tasks.add(task);
          workers.execute(task);
        }
        Task task = tasks.getFirst();
        // Workers may all be held by other queries, so never wait for a task to start.
        if (!(task.claim() ? reader.read(frame, task.source, sink) : task.drain(frame, sink))) {
          return false;
        }
        tasks.removeFirst();
      }
      return true;
    } finally {
      tasks.forEach(Task::abandon);
    }
  }

  private static final class Task implements Runnable, Sink {
    private final AtomicBoolean claimed = new AtomicBoolean();
    private final BlockingQueue<Batch> batches = new LinkedBlockingQueue<>();
    private final Semaphore room = new Semaphore(BATCHES_AHEAD);
    private final Frame frame;
    private final Source source;
    private final int[] slots;
    private final Reader reader;
    private @Nullable Term[] values;
    private long[] weights = new long[ROWS_PER_BATCH];
    private int rows;
    private long bytes;
    private volatile boolean abandoned;

    Task(Frame frame, Source source, int[] slots, Reader reader) {
      this.frame = frame;
      this.source = source;
      this.slots = slots;
      this.reader = reader;
      values = new Term[ROWS_PER_BATCH * slots.length];
    }

    boolean claim() {
      return claimed.compareAndSet(false, true);
    }

    void abandon() {
      claimed.set(true);
      abandoned = true;
      frame.abandon();
      batches.clear();
      room.release(BATCHES_AHEAD);
    }

    @Override
    public void run() {
      if (!claim()) {
        return;
      }
      Throwable failure = null;
      try {
        reader.read(frame, source, this);
      } catch (RuntimeException | Error e) {
        failure = e;
      }
      frame.release();
      hand(true, failure);
    }

    @Override
    public boolean accept() {
      @Nullable Term[] row = frame.row();
      for (int i = 0; i < slots.length; i++) {
        Term term = row[slots[i]];
        values[rows * slots.length + i] = term;
        bytes += term == null ? 0 : term.heldBytes();
      }
      weights[rows] = frame.takeWeight();
      if (++rows == ROWS_PER_BATCH || bytes >= BYTES_PER_BATCH) {
        hand(false, null);
        bytes = 0;
        weights = new long[ROWS_PER_BATCH];
        values = new Term[values.length];
        rows = 0;
        return !abandoned;
      }
      return true;
    }

    private void hand(boolean last, @Nullable Throwable failure) {
      int share = (int) Math.min(BATCHES_AHEAD, 1 + bytes / BYTES_PER_BATCH);
      try {
        while (!abandoned) {
          if (room.tryAcquire(share, POLL_MILLIS, TimeUnit.MILLISECONDS)) {
            batches.add(new Batch(values, weights, rows, share, last, failure));
            return;
          }
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        frame.budget().cancel("The node is stopping");
        throw new CancellationException();
      }
    }

    boolean drain(Frame target, Sink sink) {
      while (true) {
        Batch batch = take(target);
        if (batch.failure() instanceof Error error) {
          throw error;
        }
        if (batch.failure() instanceof RuntimeException exception) {
          throw exception;
        }
        for (int i = 0; i < batch.rows(); i++) {
          target.setWeight(batch.weights()[i]);
          if (!target.emit(slots, batch.values(), i * slots.length, sink)) {
            return false;
          }
        }
        if (batch.last()) {
          return true;
        }
      }
    }

    private Batch take(Frame target) {
      try {
        while (true) {
          Batch batch = batches.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
          if (batch != null) {
            room.release(batch.share());
            return batch;
          }
          target.budget().check();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new QuadsieveException(Fault.CANCELLED, "The query was interrupted", e);
      }
    }
  }
}
