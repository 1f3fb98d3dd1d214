package io.quadsieve.sparql.budget;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The time, memory and disk that one query may use, and its switch for cancelling. Thread-safe. */
public final class Budget implements AutoCloseable {
  private final long started = System.nanoTime();
  private final Duration timeout;
  private final QueryLimits limits;
  private final SpillFile spill;
  private volatile @Nullable QuadsieveException failure;
  private volatile boolean closed;
  private long held;
  private final List<Runnable> releases = new ArrayList<>();

  public Budget(Duration timeout, QueryLimits limits) {
    this.timeout = timeout;
    this.limits = limits;
    spill = new SpillFile(limits);
  }

  /** Throws if the query is cancelled or out of time. */
  public void check() {
    checkCancelled();
    if (closed) {
      throw new QuadsieveException(Fault.CANCELLED, "The query was closed");
    }
    if (System.nanoTime() - started > timeout.toNanos()) {
      throw new QuadsieveException(
          Fault.TIMEOUT, "The query ran past its time limit of " + timeout.toMillis() + " ms");
    }
  }

  /** The cheap part of {@link #check}, which does not read the clock. */
  public void checkCancelled() {
    QuadsieveException reason = failure;
    if (reason != null) {
      throw reason;
    }
  }

  public Duration timeout() {
    return timeout;
  }

  public long memoryLimit() {
    return limits.memory();
  }

  /** Makes the next check throw this, unless the query has failed already. */
  public synchronized void fail(QuadsieveException reason) {
    if (failure == null) {
      failure = reason;
    }
  }

  public void cancel(String reason) {
    fail(new QuadsieveException(Fault.CANCELLED, reason));
  }

  /** The bytes that could be reserved now. */
  public synchronized long available() {
    return Math.min(limits.memory() - held, limits.pool().capacity() - limits.pool().used());
  }

  /** The size that the query's spill file has reached. */
  public long spilledBytes() {
    return spill.size();
  }

  /** Throws if one value of this size is more than the query may work with. */
  public void checkValue(long bytes) {
    if (bytes > limits.memory() / 16) {
      throw overLimit("for one value");
    }
  }

  /** Reserves heap for what could go to disk instead. A quarter is kept for what cannot. */
  public synchronized boolean tryReserve(long bytes) {
    boolean granted =
        !closed && held + bytes <= limits.memory() / 4 * 3 && limits.pool().tryReserve(bytes);
    held += granted ? bytes : 0;
    return granted;
  }

  /** Reserves heap for what cannot go to disk. {@code purpose} completes "needs memory ...". */
  public synchronized void reserve(long bytes, String purpose) {
    check();
    if (held + bytes > limits.memory()) {
      throw overLimit(purpose);
    }
    limits.pool().claim(bytes);
    held += bytes;
  }

  public synchronized void release(long bytes) {
    if (!closed && bytes > 0) {
      held -= bytes;
      limits.pool().release(bytes);
    }
  }

  /** Frees something else with the query, or at once if that has ended. */
  public synchronized void onClose(Runnable release) {
    if (closed) {
      release.run();
    } else {
      releases.add(release);
    }
  }

  SpillFile spill() {
    return spill;
  }

  @Override
  public synchronized void close() {
    release(held);
    closed = true;
    spill.close();
    releases.forEach(Runnable::run);
    releases.clear();
  }

  private QuadsieveException overLimit(String purpose) {
    return new QuadsieveException(
        Fault.LIMIT,
        "The query needs more memory %s than its limit of %s allows"
            .formatted(purpose, size(limits.memory())));
  }

  static String size(long bytes) {
    return bytes >= 1 << 20 ? (bytes >> 20) + " MiB" : (bytes >> 10) + " KiB";
  }
}
