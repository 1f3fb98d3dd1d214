package io.quadsieve.sparql.runtime;

import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells one worker which subjects lie in one group alone. It may say "not known" at first, so
 * nothing but speed may depend on it: neither rows, nor their order, nor the work that is counted.
 */
public final class LocalSubjects {
  /** Asking costs about as much as seeking one subject for every so many groups. */
  private static final int GROUPS_PER_SUBJECT = 4;

  private final Worker worker;
  private SharedSubjects @Nullable [] marks;
  private long unaided;
  private long askAfter;

  LocalSubjects(Worker worker) {
    this.worker = worker;
    askAfter = 1L + worker.query().sources().size() / GROUPS_PER_SUBJECT;
  }

  /** Whether it is known that no other group has this subject of the source. */
  public boolean isOnlyIn(GroupSource source, long nodeId) {
    SharedSubjects[] known = marks;
    if (known == null) {
      if (++unaided >= askAfter) {
        ask();
      }
      return false;
    }
    return !known[source.index()].mayBeShared(nodeId);
  }

  /**
   * The same for any term of the source, which need not be a subject there. It never asks for the
   * marks, since a "no" leaves the caller to find out and to call {@link #isOnlyIn}.
   */
  public boolean isExclusive(GroupSource source, long nodeId) {
    SharedSubjects[] known = marks;
    return known != null && (known.length == 1 || known[source.index()].isExclusive(nodeId));
  }

  /** About how many of the subjects in a scan of so many quads lie in several groups. */
  public long sharedAmong(long quads) {
    if (marks == null && quads >= askAfter) {
      ask();
    }
    SharedSubjects[] known = marks;
    return known == null
        ? quads
        : Math.min(quads, 1 + Stream.of(known).mapToLong(SharedSubjects::count).sum());
  }

  private void ask() {
    List<SharedSubjects> found = worker.query().filtered().sharedSubjects(unaided, worker::check);
    marks = found == null ? null : found.toArray(new SharedSubjects[0]);
    askAfter += unaided;
    unaided = 0;
  }
}
