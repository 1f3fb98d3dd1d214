package io.quadsieve.query.live;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.standing.RowCounts;
import io.quadsieve.sparql.standing.StandingQuery;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The answer of one standing query on the node that took it, and the clients that follow it. Its
 * lock guards its tracker, its log and its subscriptions. The indexer never takes that lock.
 */
final class View {
  private static final long LINGER_NANOS = Duration.ofSeconds(20).toNanos();

  private final Subscriptions node;
  private final StandingQuery query;
  private final long planBytes;
  private final EventLog log;
  private final Set<Subscription> subscriptions = new LinkedHashSet<>();
  private @Nullable Tracker tracker;
  private boolean byGraph;
  private boolean ready;
  private boolean everReady;
  private boolean closed;
  private volatile boolean wanted;
  private long answerBytes;
  private long unwantedSince = System.nanoTime();
  private long blindSince = System.nanoTime();

  /** Throws if there is no room for its plan. */
  View(Subscriptions node, StandingQuery query) {
    this.node = node;
    this.query = query;
    planBytes = Subscriptions.planBytes(query);
    node.memory().keep(planBytes);
    log = new EventLog(node.memory());
    byGraph = query.isSumOverGraphs();
  }

  StandingQuery query() {
    return query;
  }

  boolean isWanted() {
    return wanted;
  }

  synchronized boolean isReady() {
    return ready;
  }

  synchronized boolean isClosed() {
    return closed;
  }

  /** Adds a client; null if the view has just been closed. */
  synchronized @Nullable Subscription join(@Nullable String lastEventId) {
    if (closed) {
      return null;
    }
    Subscription subscription = new Subscription(this, log.positionOf(lastEventId), node::left);
    subscriptions.add(subscription);
    wanted = true;
    Tracker current = tracker;
    if (current == null) {
      track();
    } else {
      // Its first answer must have the writes that were acknowledged before it came.
      current.afterCatchingUp(() -> admit(current, List.of(subscription)));
    }
    return subscription;
  }

  synchronized void leave(Subscription subscription) {
    if (subscriptions.remove(subscription) && subscriptions.isEmpty()) {
      wanted = false;
      unwantedSince = System.nanoTime();
    }
  }

  /** The event that follows a client's position, which the caller must release; null if none. */
  synchronized @Nullable Event eventAfter(long position) {
    Tracker current = tracker;
    if (!ready || current == null || log.isLatest(position)) {
      return null;
    }
    Event change = log.changeAfter(position);
    if (change != null) {
      return change;
    }
    node.resets().increment();
    return log.reset(current::answer);
  }

  /** Has a tracker change its answer, and sends the difference. */
  synchronized void update(Tracker from, Supplier<RowCounts> change) {
    if (!from.equals(tracker)) {
      return;
    }
    try {
      RowCounts difference = change.get();
      node.memory().keep(from.bytes() - answerBytes);
      answerBytes = from.bytes();
      log.forgetReset();
      if (ready && !difference.isEmpty()) {
        log.append(difference.toList());
        trimLog();
        subscriptions.forEach(Subscription::wake);
      }
    } catch (RuntimeException e) {
      lose(from, Subscriptions.explain(e));
    }
  }

  /** Gives a tracker up. If the cause may pass, {@link #tend} starts another. */
  synchronized void lose(Tracker from, QuadsieveException reason) {
    if (!from.equals(tracker)) {
      return;
    }
    if (ready) {
      blindSince = System.nanoTime();
    }
    stopTracking();
    if (reason.fault() == Fault.LIMIT && byGraph && query.summarizes()) {
      // The counts behind the answer do not fit, but the answer itself may.
      byGraph = false;
      track();
    } else if (!wanted
        || reason.fault() != Fault.UNAVAILABLE
        || System.nanoTime() - blindSince > node.patience(everReady).toNanos()) {
      close(reason);
    }
  }

  /** Called a few times a second. */
  synchronized void tend(long heartbeatNanos) {
    if (closed || (!wanted && System.nanoTime() - unwantedSince > LINGER_NANOS)) {
      closeIfUnwanted();
      return;
    }
    if (tracker == null) {
      track();
    }
    trimLog();
    for (Subscription subscription : subscriptions) {
      subscription.tend(heartbeatNanos, node.memory());
    }
  }

  /** A view outlives its last client for a while, so that one that comes back needs no reset. */
  synchronized void closeIfUnwanted() {
    if (!wanted) {
      close(new QuadsieveException(Fault.CANCELLED, "the subscription has ended"));
    }
  }

  synchronized void close(QuadsieveException reason) {
    if (!closed) {
      closed = true;
      stopTracking();
      node.memory().keep(-planBytes);
      subscriptions.forEach(subscription -> subscription.fail(reason));
    }
  }

  private void track() {
    Tracker fresh;
    try {
      fresh = new Tracker(this, node, query, byGraph);
    } catch (RuntimeException e) {
      close(Subscriptions.explain(e));
      return;
    }
    tracker = fresh;
    try {
      fresh.open();
      List<Subscription> present = List.copyOf(subscriptions);
      fresh.afterCatchingUp(() -> admit(fresh, present));
    } catch (RuntimeException e) {
      lose(fresh, Subscriptions.explain(e));
    }
  }

  private synchronized void admit(Tracker from, List<Subscription> newcomers) {
    if (from.equals(tracker)) {
      ready = true;
      everReady = true;
      newcomers.forEach(Subscription::admit);
    }
  }

  private void stopTracking() {
    if (tracker != null) {
      tracker.close();
      tracker = null;
    }
    ready = false;
    log.breakOff();
    node.memory().keep(-answerBytes);
    answerBytes = 0;
  }

  private void trimLog() {
    long slowest = Long.MAX_VALUE;
    for (Subscription subscription : subscriptions) {
      if (log.reaches(subscription.position())) {
        slowest = Math.min(slowest, subscription.position());
      }
    }
    log.trim(slowest);
  }
}
