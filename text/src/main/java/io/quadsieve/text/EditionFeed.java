package io.quadsieve.text;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.lucene.index.CorruptIndexException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives the shard's changes to its editions, in their order. They wait in a queue for whoever comes
 * first: the upkeep thread, a search that needs them, or the shard's writer if the queue is full.
 * An edition that fails is given up, and the shard goes on. Safe for any thread.
 */
final class EditionFeed {
  private static final Logger LOG = LoggerFactory.getLogger(EditionFeed.class);

  /** Work on an edition. */
  interface Step {
    void run(Edition edition) throws IOException;
  }

  private final Editions editions;
  private final Queue<StoreChange> queue = new ConcurrentLinkedQueue<>();
  private final AtomicLong queuedBytes = new AtomicLong();

  /** Fair, or a build would keep searches waiting. */
  private final ReentrantLock lock = new ReentrantLock(true);

  private volatile @Nullable Edition serving;
  private volatile @Nullable Edition next;
  private volatile @Nullable String failure;
  private long applied;
  private boolean closed;

  EditionFeed(Editions editions) {
    this.editions = editions;
  }

  @Nullable Edition serving() {
    return serving;
  }

  @Nullable String failure() {
    return failure;
  }

  /** Returns the size of the queue in bytes. */
  long offer(StoreChange change) {
    queue.add(change);
    return queuedBytes.addAndGet(change.heapBytes());
  }

  /** Applies the changes up to that one. The lock is free between them. */
  void drain(long sequence) {
    for (StoreChange first = queue.peek();
        first != null && first.sequence() <= sequence;
        first = queue.peek()) {
      locked(this::applyFirst);
    }
  }

  /** Applies changes until those that wait take no more than so many bytes. */
  void shorten(long bytes) {
    while (queuedBytes.get() > bytes) {
      locked(this::applyFirst);
    }
  }

  /** Lets searches of the edition see the changes up to that one. */
  void reveal(Edition edition, long sequence) {
    if (edition.visible() < sequence) {
      locked(
          () -> {
            drain(sequence);
            if (edition.visible() < sequence) {
              write(edition, Edition::refresh);
            }
          });
    }
  }

  /** Runs a step as the edition's writer. False if it is no longer written, or fails now. */
  boolean write(Edition edition, Step step) {
    lock.lock();
    try {
      return isFed(edition) && attempt(edition, step);
    } finally {
      lock.unlock();
    }
  }

  /** Only the first part holds changes and searches up. */
  boolean save(Edition edition) {
    boolean saved = write(edition, Edition::prepareCommit) && attempt(edition, Edition::commit);
    if (saved) {
      failure = null;
    }
    return saved;
  }

  /** Opens an edition to serve from if there is none, and otherwise one that is to replace it. */
  @Nullable Edition begin() {
    try {
      // A sweep that was under way when the serving edition failed has been finished by now.
      Edition edition = serving == null ? editions.recover() : editions.start();
      locked(
          () -> {
            edition.startAfter(applied);
            if (serving == null) {
              serving = edition;
            } else {
              next = edition;
            }
          });
      return edition;
    } catch (IOException | RuntimeException e) {
      report(e);
      return null;
    }
  }

  /**
   * Serves from a complete edition. The former one stays readable for the snapshots that have it.
   */
  void promote(Edition edition) {
    locked(
        () -> {
          Edition former = serving;
          if (edition.equals(next)) {
            // A snapshot that still got the former edition has its changes in the queue by now.
            serving = edition;
            next = former;
            drain(queue.stream().mapToLong(StoreChange::sequence).max().orElse(0));
            if (former != null && write(former, Edition::freeze)) {
              Editions.delete(former.path());
            }
            next = null;
          }
        });
  }

  /** Gives up an edition whose files are wrong. */
  void discard(Edition edition, Exception damage) {
    locked(
        () -> {
          if (isFed(edition)) {
            LOG.warn("Discarding the damaged text index {}: {}", edition.path(), damage.toString());
            giveUp(edition);
            Editions.delete(edition.path());
          }
        });
  }

  void close() {
    locked(
        () -> {
          drain(Long.MAX_VALUE);
          Edition unfinished = next;
          if (unfinished != null) {
            giveUp(unfinished);
          }
          Edition last = serving;
          if (last != null && (!last.isUnsaved() || save(last))) {
            write(last, Edition::freeze);
          }
          closed = true;
        });
  }

  private void applyFirst() {
    StoreChange change = queue.peek();
    if (change != null) {
      for (Edition edition : new Edition[] {serving, next}) {
        if (edition != null && !closed) {
          attempt(edition, fed -> fed.apply(change));
        }
      }
      applied = change.sequence();
      queue.remove();
      queuedBytes.addAndGet(-change.heapBytes());
    }
  }

  private boolean isFed(Edition edition) {
    return !closed && (edition.equals(serving) || edition.equals(next));
  }

  private boolean attempt(Edition edition, Step step) {
    try {
      step.run(edition);
      return true;
    } catch (IOException | RuntimeException e) {
      report(e);
      if (isDamage(e)) {
        discard(edition, e);
      } else {
        locked(() -> giveUp(edition));
      }
      return false;
    }
  }

  private void giveUp(Edition edition) {
    if (isFed(edition)) {
      edition.abandon();
      if (edition.equals(serving)) {
        serving = null;
      } else {
        next = null;
        Editions.delete(edition.path());
      }
    }
  }

  private void report(Exception e) {
    String reason = "cannot write the text index: " + ExceptionUtils.getRootCauseMessage(e);
    if (!reason.equals(failure)) {
      LOG.warn("Will try again: {}", reason);
    }
    failure = reason;
  }

  /** A full disk leaves the last commit sound. Anything else that Lucene throws may not. */
  private static boolean isDamage(Exception e) {
    Throwable cause = ExceptionUtils.getRootCause(e);
    return !(cause instanceof IOException)
        || cause instanceof CorruptIndexException
        || cause instanceof EOFException
        || cause instanceof NoSuchFileException;
  }

  private void locked(Runnable task) {
    lock.lock();
    try {
      task.run();
    } finally {
      lock.unlock();
    }
  }
}
