package io.quadsieve.indexer;

import io.quadsieve.core.shard.Verdict;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import io.quadsieve.schemas.Condition;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import org.jspecify.annotations.Nullable;

/**
 * Decides a shard's conditional changes, by where in the partition each graph was last written. It
 * reads no clock and keeps all that it knows in the state: a verdict is given before it is
 * committed, so a replay must come to the same one. For one thread.
 *
 * <p>Graphs share a fixed number of entries, so that dropped graphs cost nothing. An entry knows
 * the graph that was written last, and a bound for the others, which can only cause a needless
 * refusal.
 */
final class WriteOrder {
  static final int ENTRIES = 1 << 16;
  private static final long NEVER = -1;

  /** The offsets of a graph's last writes of three kinds, and of any other graph's in its entry. */
  private record LastWrites(long graph, long any, long notAppending, long whole, long others) {}

  /** A claim is overtaken once its graph has been replaced or dropped without a condition. */
  private record Claim(long request, long untilMillis, boolean overtaken) {}

  /** Applies a change, and tells whether it did nothing but add triples that were all new. */
  @FunctionalInterface
  interface Application {
    boolean apply();
  }

  private enum Decision {
    APPLY,
    /** Accepted, with nothing to apply. */
    VOID,
    REFUSE
  }

  private final KeyValueState state;
  private final Verdicts verdicts;

  WriteOrder(KeyValueState state, Verdicts verdicts) {
    this.state = state;
    this.verdicts = verdicts;
  }

  /**
   * Has a complete change applied, unless its condition says otherwise.
   *
   * @param last the change's only or last record, which lies at the offset
   */
  void admit(GraphKey key, GraphChange last, long offset, Application change) {
    long graph = Verdict.graphHash(key.encode());
    LastWrites before = lastWrites(graph, offset);
    Condition condition = last.condition();
    if (condition == null) {
      boolean appended = change.apply();
      boolean whole = last.operation() == Operation.REPLACE || last.operation() == Operation.DROP;
      noteWrite(before, offset, appended, whole);
      return;
    }
    Decision decision = decide(condition, before);
    if (decision == Decision.APPLY && !isEmptyPatch(last)) {
      change.apply();
      // Its writer has read the graph, so no other change can count as having come before it.
      noteWrite(before, offset, false, false);
    }
    String name = Condition.verdictName(condition.request(), condition.rule());
    verdicts.note(name, graph, decision != Decision.REFUSE, offset);
  }

  private Decision decide(Condition condition, LastWrites writes) {
    long request = Verdicts.hash(condition.request());
    Claim claim = claim(writes.graph);
    Condition.Rule rule = condition.rule();
    if (rule == Condition.Rule.SETTLE) {
      if (claim == null || claim.request != request) {
        return Decision.REFUSE;
      }
      state.delete(Table.CLAIM.key(writes.graph));
      return claim.overtaken ? Decision.VOID : Decision.APPLY;
    }
    if (rule == Condition.Rule.REORDERABLE && writes.whole >= condition.since()) {
      return Decision.VOID;
    }
    boolean strict = rule == Condition.Rule.UNCHANGED || rule == Condition.Rule.CLAIM_UNCHANGED;
    if ((strict ? writes.any : writes.notAppending) >= condition.since()
        || (claim != null && claim.untilMillis > condition.sentMillis())) {
      return Decision.REFUSE;
    }
    if (rule.isClaim()) {
      save(
          writes.graph, new Claim(request, condition.sentMillis() + condition.holdMillis(), false));
      return Decision.VOID;
    }
    if (claim != null) {
      state.delete(Table.CLAIM.key(writes.graph));
    }
    return Decision.APPLY;
  }

  private static boolean isEmptyPatch(GraphChange change) {
    return change.operation() == Operation.PATCH
        && change.part() == null
        && change.triples().length + change.retractions().length == 0;
  }

  private void noteWrite(LastWrites before, long offset, boolean appended, boolean whole) {
    state.put(
        entry(before.graph),
        Table.value(
            before.graph,
            offset,
            appended ? before.notAppending : offset,
            whole ? offset : before.whole,
            before.others));
    Claim claim = whole ? claim(before.graph) : null;
    if (claim != null) {
      save(before.graph, new Claim(claim.request, claim.untilMillis, true));
    }
  }

  private LastWrites lastWrites(long graph, long offset) {
    byte[] value = state.get(entry(graph));
    // An entry from beyond this record was made on a topic that has since been created anew.
    if (value == null || Table.number(value, 1) >= offset) {
      return new LastWrites(graph, NEVER, NEVER, NEVER, NEVER);
    }
    long any = Table.number(value, 1);
    long others = Table.number(value, 4);
    return Table.number(value, 0) == graph
        ? new LastWrites(graph, any, Table.number(value, 2), Table.number(value, 3), others)
        : new LastWrites(graph, others, others, NEVER, any);
  }

  private @Nullable Claim claim(long graph) {
    byte[] value = state.get(Table.CLAIM.key(graph));
    return value == null
        ? null
        : new Claim(Table.number(value, 0), Table.number(value, 1), Table.number(value, 2) != 0);
  }

  private void save(long graph, Claim claim) {
    state.put(
        Table.CLAIM.key(graph),
        Table.value(claim.request, claim.untilMillis, claim.overtaken ? 1 : 0));
  }

  private static byte[] entry(long graph) {
    return Table.LAST_WRITES.key(graph & (ENTRIES - 1));
  }
}
