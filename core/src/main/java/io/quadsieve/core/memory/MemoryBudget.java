package io.quadsieve.core.memory;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The heap that a node lends to work whose size follows its input. Work reserves bytes before it
 * allocates them. When they are refused, it waits, goes through disk or is turned away. A node has
 * one budget, and each kind of work has a {@linkplain #share share} of it. Safe for any thread.
 */
public final class MemoryBudget {
  private final @Nullable MemoryBudget whole;
  private final Object lock;
  private final long capacity;
  private long used;

  public MemoryBudget(long capacity) {
    this.whole = null;
    this.lock = new Object();
    this.capacity = capacity;
  }

  private MemoryBudget(MemoryBudget whole, long capacity) {
    this.whole = whole;
    this.lock = whole.lock;
    this.capacity = Math.min(capacity, whole.capacity);
  }

  /** Returns a part that holds at most {@code bytes}. What it holds also counts against this. */
  public MemoryBudget share(long bytes) {
    return new MemoryBudget(this, bytes);
  }

  public long capacity() {
    return capacity;
  }

  public long used() {
    synchronized (lock) {
      return used;
    }
  }

  /** Reserves the bytes if they are free now. */
  public boolean tryReserve(long bytes) {
    synchronized (lock) {
      boolean fits = fits(bytes);
      if (fits) {
        count(bytes);
      }
      return fits;
    }
  }

  /** Waits for the bytes to be free. More than the capacity is refused at once. */
  public boolean reserve(long bytes, Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    synchronized (lock) {
      while (!tryReserve(bytes)) {
        long left = deadline - System.nanoTime();
        if (left <= 0 || bytes > capacity) {
          return false;
        }
        TimeUnit.NANOSECONDS.timedWait(lock, left);
      }
      return true;
    }
  }

  /** Counts bytes that cannot be refused, even past the capacity, so that other work holds back. */
  public void claim(long bytes) {
    synchronized (lock) {
      count(bytes);
    }
  }

  public void release(long bytes) {
    synchronized (lock) {
      count(-bytes);
      lock.notifyAll();
    }
  }

  private boolean fits(long bytes) {
    return bytes <= capacity - used && (whole == null || whole.fits(bytes));
  }

  private void count(long bytes) {
    used += bytes;
    if (whole != null) {
      whole.count(bytes);
    }
  }
}
