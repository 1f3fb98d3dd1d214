package io.quadsieve.query.live;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.query.engine.QueryEngine;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.syntax.ParsedQuery;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps the watches that other nodes have on this node's shards. The caller checks the {@link
 * ClusterSecret}. Safe for any thread.
 */
public final class PeerWatches {
  public static final String PATH = "/cluster/live";

  private final LocalWatches local;
  private final QueryEngine engine;
  private final Map<Long, PeerSession> sessions = new ConcurrentHashMap<>();
  private volatile boolean closed;

  PeerWatches(LocalWatches local, QueryEngine engine) {
    this.local = local;
    this.engine = engine;
  }

  /** Answers one call as {@link LiveWire} lays it out. A poll waits briefly for a notice. */
  public void serve(byte[] call, OutputStream reply) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(call));
    try {
      if (in.read() != LiveWire.VERSION) {
        throw new QuadsieveException(
            Fault.BAD_INPUT, "nodes speak different versions of their protocol; run one release");
      }
      long name = in.readLong();
      for (int kind = in.read(); kind >= 0; kind = in.read()) {
        long watch = in.readLong();
        switch (kind) {
          case LiveWire.OPEN -> sessions.putIfAbsent(name, new PeerSession(local));
          case LiveWire.WATCH -> watch(session(name), watch, in);
          case LiveWire.UNWATCH -> session(name).unwatch(watch);
          case LiveWire.CATCH_UP -> session(name).catchUp(watch, in.readLong());
          case LiveWire.POLL -> {
            for (byte[] notice : session(name).poll()) {
              reply.write(notice);
            }
          }
          default -> throw new EOFException();
        }
      }
    } catch (EOFException e) {
      throw new QuadsieveException(Fault.BAD_INPUT, "a message between nodes is malformed", e);
    }
  }

  /** Ends the sessions of nodes that no longer poll. */
  void expire() {
    sessions.values().removeIf(PeerSession::closeIfAbandoned);
  }

  void close() {
    closed = true;
    sessions.values().forEach(PeerSession::close);
  }

  private PeerSession session(long name) {
    PeerSession session = sessions.get(name);
    if (session == null || closed) {
      throw new QuadsieveException(Fault.UNAVAILABLE, "this node no longer has those watches");
    }
    return session;
  }

  private void watch(PeerSession session, long watch, DataInputStream in) throws IOException {
    String text = LiveWire.readText(in);
    String base = LiveWire.readText(in);
    DatasetDescription dataset =
        new DatasetDescription(LiveWire.readGraphs(in), LiveWire.readGraphs(in));
    Duration timeout = Duration.ofMillis(in.readLong());
    boolean byGraph = in.readBoolean();
    List<Integer> shards = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      int shard = in.readInt();
      if (shard < 0 || shard >= local.shards().shardCount()) {
        throw new EOFException();
      }
      shards.add(shard);
    }
    session.watch(
        watch,
        () -> engine.standing(ParsedQuery.parse(text, base), dataset, timeout),
        byGraph,
        shards);
  }
}
