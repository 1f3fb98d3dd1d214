package io.quadsieve.query.cluster;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.shard.LocalShards;
import io.quadsieve.core.shard.ShardSnapshot;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.explain.Explainer;
import io.quadsieve.query.plan.Plan;
import io.quadsieve.query.plan.Preparer;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.Leaf;
import io.quadsieve.query.runtime.Peers;
import io.quadsieve.query.runtime.QueryContext;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.query.runtime.Slots;
import io.quadsieve.sparql.syntax.Guard;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Answers the calls of other nodes. The caller checks the {@link ClusterSecret}. Thread-safe. */
public final class ClusterService {
  public static final String PATH = "/cluster/query";
  public static final String MEDIA_TYPE = "application/octet-stream";

  static final ObjectMapper JSON = new ObjectMapper();

  private final LocalShards shards;
  private final Preparer preparer;
  private final Sessions sessions;
  private final PeerClient client;

  ClusterService(LocalShards shards, Preparer preparer, Sessions sessions, PeerClient client) {
    this.shards = shards;
    this.preparer = preparer;
    this.sessions = sessions;
    this.client = client;
  }

  /** Writes the reply, which carries any expected failure, to the stream. */
  public void serve(byte[] request, OutputStream stream) throws IOException {
    WireOutput reply = new WireOutput();
    try {
      try {
        Guard.call(() -> dispatch(WireInput.of(request), reply, stream)).number(Wire.END);
      } catch (QuadsieveException e) {
        reply.rollBack();
        reply.number(Wire.FAILURE).text(e.fault().name());
        reply.text(String.valueOf(e.getMessage()));
      }
      reply.drain(stream);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private WireOutput dispatch(WireInput request, WireOutput reply, OutputStream stream) {
    long version = request.number();
    if (version != Wire.VERSION) {
      throw new QuadsieveException(
          Fault.INCOMPATIBLE,
          "Nodes speak versions %d and %d of their protocol".formatted(version, Wire.VERSION));
    }
    switch (request.below(Integer.MAX_VALUE)) {
      case Wire.OPEN -> open(request, reply);
      case Wire.EXPLAIN -> explain(request, reply);
      case Wire.RUN -> run(request, reply, stream);
      case Wire.RENEW -> sessions.get(Sessions.Name.read(request)).context.budget().check();
      case Wire.CLOSE -> sessions.close(Sessions.Name.read(request));
      default -> throw WireInput.malformed();
    }
    return reply;
  }

  private void open(WireInput request, WireOutput reply) {
    QuerySpec spec = QuerySpec.read(request, shards.shardCount(), preparer.recent());
    List<Integer> own = QuerySpec.readShards(request, shards.shardCount());
    Plan plan = preparer.plan(spec.query(), spec.dataset());
    List<Leaf> leaves = plan.leaves();
    // A GRAPH block inside another reads the whole dataset from wherever the outer one runs.
    boolean nested = leaves.stream().anyMatch(leaf -> !Leaf.in(leaf.children()).isEmpty());
    QueryContext context =
        context(spec, own, plan, nested ? new Scatter(plan, own, others(spec, own), client) : null);
    Frame frame = new Frame(context);
    List<Long> estimates = new ArrayList<>();
    for (Leaf leaf : leaves) {
      estimates.add(
          leaf.mayMatchHere(frame) ? (long) Math.min(1e15, leaf.estimateHere(frame)) + 1 : 0);
    }
    frame.release();
    boolean held = nested || estimates.stream().anyMatch(estimate -> estimate > 0);
    if (held) {
      sessions.add(
          new Sessions.Name(spec.id(), own.get(0)), new Sessions.Session(leaves, context, true));
    }
    reply.number(Wire.DATA).flag(held);
    reply.number(estimates.size());
    estimates.forEach(reply::number);
  }

  private List<Peer> others(QuerySpec spec, List<Integer> own) {
    return spec.parties().stream()
        .filter(party -> !party.equals(own))
        .map(party -> new Peer(Coordinator.ownerOf(party.get(0), shards), spec.id(), party, null))
        .toList();
  }

  private QueryContext context(
      QuerySpec spec, List<Integer> own, Plan plan, @Nullable Peers peers) {
    Map<Integer, ShardSnapshot> snapshots = new LinkedHashMap<>();
    for (int shard : own) {
      snapshots.put(
          shard,
          shards
              .snapshot(shard)
              .orElseThrow(
                  () ->
                      new QuadsieveException(
                          Fault.UNAVAILABLE, "shard " + shard + " is not ready here")));
    }
    return preparer.context(
        plan, spec.dataset(), snapshots, preparer.budget(spec.timeout()), spec.now(), peers);
  }

  private void explain(WireInput request, WireOutput reply) {
    QuerySpec spec = QuerySpec.read(request, shards.shardCount(), preparer.recent());
    List<Integer> own = QuerySpec.readShards(request, shards.shardCount());
    Plan plan = preparer.plan(spec.query(), spec.dataset());
    try {
      byte[] json =
          JSON.writeValueAsBytes(
              Explainer.explain(plan, new Frame(context(spec, own, plan, null))));
      reply.number(Wire.DATA).bytes(json);
    } catch (JsonProcessingException e) {
      throw new IllegalStateException(e);
    }
  }

  private void run(WireInput request, WireOutput reply, OutputStream stream) {
    Sessions.Session session = sessions.get(Sessions.Name.read(request));
    LeafCall call = LeafCall.read(request, session.leaves.size());
    Leaf leaf = session.leaves.get(call.leaf());
    int[] keySlots = Slots.array(leaf.signature().mentioned());
    int[] slots = Slots.array(leaf.signature().possible());
    Frame frame = new Frame(session.context);
    @Nullable Term[] row = frame.row();
    @Nullable Term[] key = new Term[row.length];
    long[] rows = {0};
    Sink send =
        () -> {
          if (!call.covers(row, slots)) {
            return true;
          }

          reply.number(Wire.DATA).number(frame.takeWeight());
          for (int slot : slots) {
            reply.term(key[slot] == null ? row[slot] : null);
          }
          reply.commit(stream);
          return ++rows[0] < call.rowLimit();
        };
    preparer.workers().queryStarted();
    try {
      frame.budget().check();
      for (long left = request.number(); left > 0; left--) {
        frame.tick();
        Key.read(request, frame, keySlots);
        System.arraycopy(row, 0, key, 0, row.length);
        if (!leaf.runHere(frame, call.demand(), send)) {
          return;
        }
        reply.number(Wire.NEXT);
      }
    } finally {
      preparer.workers().queryEnded();
      frame.release();
    }
  }
}
