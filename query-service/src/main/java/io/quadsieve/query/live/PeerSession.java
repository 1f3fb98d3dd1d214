package io.quadsieve.query.live;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.sparql.standing.RowCounts;
import io.quadsieve.sparql.standing.RowList;
import io.quadsieve.sparql.standing.StandingQuery;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** One other node's watches here, and the notices that wait for its next poll. */
final class PeerSession {
  private static final long LEASE_NANOS = Duration.ofSeconds(20).toNanos();
  private static final int POLL_BYTES = 1 << 20;

  private record Held(Watch watch, long bytes) {}

  private final LocalWatches local;
  private final Map<Long, Held> watches = new ConcurrentHashMap<>();
  private final Queue<byte[]> notices = new ArrayDeque<>();

  /** The watches whose touch is among the notices. */
  private final LongSet touched = new LongOpenHashSet();

  private long bytes;
  private volatile long polledNanos = System.nanoTime();
  private volatile boolean closed;

  PeerSession(LocalWatches local) {
    this.local = local;
  }

  void watch(long number, Supplier<StandingQuery> planner, boolean byGraph, List<Integer> shards) {
    Outbound receiver = new Outbound(number);
    long held = 0;
    try {
      StandingQuery query = planner.get();
      local.memory().keep(Subscriptions.planBytes(query));
      held = Subscriptions.planBytes(query);
      watches.put(number, new Held(local.open(query, byGraph, shards, receiver), held));
    } catch (QuadsieveException e) {
      local.memory().keep(-held);
      receiver.failed(e);
    }
    if (closed) {
      unwatch(number);
    }
  }

  void unwatch(long number) {
    Held held = watches.remove(number);
    if (held != null) {
      held.watch.close();
      local.memory().keep(-held.bytes);
    }
  }

  void catchUp(long number, long question) {
    Held held = watches.get(number);
    if (held != null) {
      held.watch.afterCatchingUp(() -> send(LiveWire.message(LiveWire.CAUGHT_UP, question)));
    }
  }

  synchronized List<byte[]> poll() {
    polledNanos = System.nanoTime();
    long deadline = polledNanos + LiveWire.POLL_WAIT.toNanos();
    try {
      while (notices.isEmpty() && !closed && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Subscriptions.stopping();
    }
    List<byte[]> taken = new ArrayList<>();
    long size = 0;
    while (!notices.isEmpty() && size < POLL_BYTES) {
      byte[] notice = notices.remove();
      if (notice[0] == LiveWire.TOUCHED) {
        touched.remove(ByteBuffer.wrap(notice).getLong(1));
      }
      size += notice.length;
      taken.add(notice);
    }
    account(-size);
    return taken;
  }

  boolean closeIfAbandoned() {
    if (System.nanoTime() - polledNanos > LEASE_NANOS) {
      close();
    }
    return closed;
  }

  void close() {
    synchronized (this) {
      closed = true;
      notices.clear();
      account(-bytes);
      notifyAll();
    }
    watches.keySet().forEach(this::unwatch);
  }

  private synchronized void send(byte[] notice) {
    if (!closed) {
      notices.add(notice);
      account(notice.length);
      notifyAll();
    }
  }

  private void account(long more) {
    bytes += more;
    local.memory().queue(more);
  }

  /** Turns a watch's reports into notices. */
  private final class Outbound implements Watch.Receiver {
    private final long number;

    Outbound(long number) {
      this.number = number;
    }

    @Override
    public void rows(RowCounts difference) {
      synchronized (PeerSession.this) {
        if (bytes > local.memory().answerLimit()) {
          throw new QuadsieveException(Fault.UNAVAILABLE, "a node takes its changes too slowly");
        }
      }
      RowList rows = difference.toList();
      send(LiveWire.message(LiveWire.ROWS, number, out -> LiveWire.writeRows(out, rows)));
    }

    @Override
    public void touched() {
      synchronized (PeerSession.this) {
        if (touched.add(number)) {
          send(LiveWire.message(LiveWire.TOUCHED, number));
        }
      }
    }

    @Override
    public void failed(QuadsieveException reason) {
      send(
          LiveWire.message(
              LiveWire.FAILED,
              number,
              out -> {
                out.writeUTF(reason.fault().name());
                LiveWire.writeText(out, String.valueOf(reason.getMessage()));
              }));
    }
  }
}
