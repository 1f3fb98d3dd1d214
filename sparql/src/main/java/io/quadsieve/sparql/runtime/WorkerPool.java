package io.quadsieve.sparql.runtime;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The threads that the queries of a node share to read groups in parallel. Thread-safe. */
public final class WorkerPool implements AutoCloseable {
  /** A helper must get as deep into a plan as the thread of the request that leads it. */
  private static final long STACK_BYTES = 16 << 20;

  private final int parallelism;
  private final long forkAfterNanos;
  private final ExecutorService pool;
  private final AtomicInteger queries = new AtomicInteger();

  /** With {@code forkAfter}, how long a block runs alone before it asks for help. */
  public WorkerPool(int parallelism, Duration forkAfter) {
    this.parallelism = parallelism;
    this.forkAfterNanos = forkAfter.toNanos();
    AtomicInteger numbers = new AtomicInteger();
    ThreadPoolExecutor executor =
        new ThreadPoolExecutor(
            parallelism,
            parallelism,
            30,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            task -> {
              Thread thread =
                  new Thread(
                      null, task, "quadsieve-query-" + numbers.incrementAndGet(), STACK_BYTES);
              thread.setDaemon(true);
              return thread;
            });
    executor.allowCoreThreadTimeOut(true);
    pool = executor;
  }

  public void queryStarted() {
    queries.incrementAndGet();
  }

  public void queryEnded() {
    queries.decrementAndGet();
  }

  public int runningQueries() {
    return queries.get();
  }

  /** Whether work that began at that {@link System#nanoTime} is worth sharing. */
  boolean isSlow(long started) {
    return System.nanoTime() - started >= forkAfterNanos;
  }

  boolean hasIdleCores() {
    return queries.get() < parallelism;
  }

  public int parallelism() {
    return parallelism;
  }

  void execute(Runnable task) {
    pool.execute(task);
  }

  @Override
  public void close() {
    pool.shutdown();
  }
}
