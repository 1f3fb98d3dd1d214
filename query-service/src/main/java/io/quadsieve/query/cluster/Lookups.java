package io.quadsieve.query.cluster;

import io.quadsieve.core.term.Term;
import io.quadsieve.query.runtime.Budget;
import io.quadsieve.query.runtime.Demand;
import io.quadsieve.query.runtime.Footprint;
import io.quadsieve.query.runtime.Frame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the other nodes have for some keys of one leaf, fetched ahead. For one frame. */
final class Lookups {
  /** Keys with more rows than this are better streamed one by one. */
  private static final int ROWS_PER_CALL = 50_000;

  private static final int MOST_KEYS = 8192;
  private static final int KEY_BYTES = 200;

  private final RemoteLeaf remote;
  private final Budget budget;
  private final Budget.Account account;
  private final Map<Key, List<@Nullable Term[]>> known = new HashMap<>();
  private final Set<Key> wanted = new LinkedHashSet<>();

  Lookups(RemoteLeaf remote, Frame frame) {
    this.remote = remote;
    budget = frame.budget();
    account = frame.account("for a join between nodes");
  }

  @Nullable List<@Nullable Term[]> get(Key key) {
    return known.get(key);
  }

  void want(Key key) {
    if (wanted.size() < MOST_KEYS) {
      wanted.add(key);
    }
  }

  /** Fetches the wanted keys in one call to each node; false if not all of them fitted. */
  boolean fetch() {
    if (wanted.isEmpty()) {
      return true;
    }
    long room = budget.available() / 8;
    if (account.bytes() > room || known.size() > 8 * MOST_KEYS) {
      known.clear();
      account.close();
    }
    List<Key> keys = List.copyOf(wanted);
    wanted.clear();
    long rowLimit =
        Math.min(ROWS_PER_CALL, room / (100L + 150L * remote.slots.length) / remote.peers.size());
    LeafCall call =
        new LeafCall(remote.number, remote.demandFor(Demand.EACH), 0, 1, Math.max(1, rowLimit));
    List<List<@Nullable Term[]>> rows = new ArrayList<>();
    keys.forEach(key -> rows.add(new ArrayList<>(2)));
    int whole = keys.size();
    List<Reply> replies = remote.call(call, keys, budget);
    try {
      for (Reply reply : replies) {
        whole = Math.min(whole, read(reply, rows, room / replies.size()));
      }
    } finally {
      replies.forEach(Reply::close);
    }
    for (int i = 0; i < whole; i++) {
      known.put(keys.get(i), rows.get(i));
      account.add(KEY_BYTES);
      rows.get(i).forEach(row -> account.add(Footprint.of(row)));
    }
    return whole == keys.size();
  }

  /** Returns the number of keys that were answered in full within so many bytes. */
  private int read(Reply reply, List<List<@Nullable Term[]>> rows, long room) {
    int key = 0;
    long bytes = 0;
    for (int marker = reply.marker(); marker != Wire.END; marker = reply.marker()) {
      if (marker == Wire.NEXT) {
        key++;
      } else {
        reply.input().number(); // The weight, which is 1 for what is fetched ahead.
        @Nullable Term[] values = new Term[remote.slots.length];
        remote.readRow(reply, values);
        rows.get(key).add(values);
        bytes += Footprint.of(values);
        if (bytes > room) {
          break;
        }
      }
    }
    return key;
  }
}
