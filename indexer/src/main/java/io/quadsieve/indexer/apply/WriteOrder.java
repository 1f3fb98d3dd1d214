package io.quadsieve.indexer.apply;

import io.quadsieve.core.shard.Verdict;
import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import io.quadsieve.indexer.apply.Claims.Claim;
import io.quadsieve.schemas.Condition;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides a shard's conditional changes, by where in the partition each graph was last written. It
 * reads no clock, and keeps all that it knows in the state. For one thread.
 *
 * <p>Graphs share a fixed number of entries, so that dropped graphs cost nothing. An entry has the
 * exact offsets for the graph that was written last, and an upper bound for its other graphs. The
 * bound can cause a needless refusal, but never a wrong acceptance.
 */
final class WriteOrder {
  static final int ENTRIES = 1 << 16;
  private static final long NEVER = -1;

  /** The offsets of a graph's last writes of three kinds, and of any other graph's in its entry. */
  private record LastWrites(long graph, long any, long notAppending, long whole, long others) {}

  /** Applies a change, and tells whether it did nothing but add triples that were all new. */
  @FunctionalInterface
  interface Application {
    /**
     * Each filter is shown the SPO key of each triple, and may have the change leave the triple
     * alone. A replace or a drop then keeps it if the graph has it.
     */
    boolean apply(Iterable<LongPredicate> filters);
  }

  /** A change that a transaction has prepared, and the filters that its commit would have now. */
  record Prepared(WholeChange change, List<LongPredicate> filters) {}

  enum Decision {
    APPLY,
    /** Accepted with nothing to apply, because a later write has replaced the graph. */
    VOID,
    REFUSE
  }

  private final KeyValueState state;
  private final Verdicts verdicts;
  private final Claims claims;

  /** The entries that this has written, since every write reads one. They take 4 MB at most. */
  private final byte[] @Nullable [] entries = new byte[ENTRIES][];

  /** False for a new shard, whose first load then reads none of them. */
  private boolean hasOlderEntries;

  WriteOrder(KeyValueState state, Verdicts verdicts) {
    this.state = state;
    this.verdicts = verdicts;
    claims = new Claims(state);
    state.scan(
        Table.LAST_WRITES.key(),
        (key, value) -> {
          hasOlderEntries = true;
          return false;
        });
  }

  /**
   * Applies a change that is in no transaction, unless its condition says otherwise.
   *
   * @param last the change's only or last record, which lies at the offset
   */
  void admit(GraphKey key, GraphChange last, long offset, Application change) {
    LastWrites before = lastWrites(key, offset);
    Condition condition = last.condition();
    if (condition == null) {
      applyPlain(before, last.operation(), offset, change);
      return;
    }
    Condition.Rule rule = condition.rule();
    long request = Verdicts.hash(condition.request());
    boolean accepted;
    if (rule == Condition.Rule.SETTLE) {
      Claim claim = claimOf(before.graph, request);
      accepted = claim != null;
      if (claim != null && !isEmptyPatch(last)) {
        settle(before, claim, last.operation(), offset, change);
      } else if (claim != null) {
        claims.end(before.graph);
      }
    } else {
      Decision decision = decide(condition, before);
      accepted = decision != Decision.REFUSE;
      if (decision == Decision.APPLY && rule.isClaim()) {
        long until = condition.sentMillis() + condition.holdMillis();
        claims.begin(before.graph, request, Math.min(until, Claims.UNTIL_ENDED - 1));
      } else if (decision == Decision.APPLY && !isEmptyPatch(last)) {
        applyConditional(before, offset, List.of(), change);
      } else if (decision == Decision.APPLY) {
        claims.end(before.graph);
      }
    }
    verdicts.note(Condition.verdictName(condition.request(), rule), before.graph, accepted, offset);
  }

  /** Decides a transaction's change, and changes nothing. */
  Decision decide(WholeChange staged, long offset) {
    Condition condition = staged.condition();
    return condition == null
        ? Decision.APPLY
        : decide(condition, lastWrites(staged.graph(), offset));
  }

  /** Applies a transaction's change, in the step that has decided on APPLY. */
  void apply(WholeChange staged, long offset, Application change) {
    LastWrites before = lastWrites(staged.graph(), offset);
    if (staged.condition() == null) {
      applyPlain(before, staged.operation(), offset, change);
    } else {
      applyConditional(before, offset, List.of(), change);
    }
  }

  /** Claims the graph of a conditional change, in the step that has decided on APPLY. */
  void claim(WholeChange staged) {
    Condition condition = staged.condition();
    if (condition != null) {
      long graph = Verdict.graphHash(staged.graph().encode());
      claims.begin(graph, Verdicts.hash(condition.request()), Claims.UNTIL_ENDED);
    }
  }

  /**
   * Applies a prepared change, and ends its claim.
   *
   * @return false if there was nothing to apply, because a later write has replaced the graph
   */
  boolean applyClaimed(WholeChange staged, long offset, Application change) {
    LastWrites before = lastWrites(staged.graph(), offset);
    Condition condition = staged.condition();
    if (condition == null) {
      applyPlain(before, staged.operation(), offset, change);
      return true;
    }
    Claim claim = claimOf(before.graph, Verdicts.hash(condition.request()));
    return claim != null && settle(before, claim, staged.operation(), offset, change);
  }

  /** Null unless a transaction has claimed the graph, and would still change it. */
  @Nullable Prepared prepared(GraphKey key) {
    long graph = Verdict.graphHash(key.encode());
    Claim claim = claims.find(graph);
    if (claim == null || claim.overtaken()) {
      return null;
    }
    List<WholeChange> found = new ArrayList<>();
    state.scan(
        Table.STAGED_CHANGE.key(claim.request()),
        (unused, value) -> {
          WholeChange staged = WholeChange.decode("prepared", value);
          return !(staged.graph().equals(key) && found.add(staged));
        });
    List<LongPredicate> filters = new ArrayList<>(List.<LongPredicate>of(triple -> true));
    claims.withoutListed(graph, claim).forEach(filters::add);
    return found.isEmpty() ? null : new Prepared(found.get(0), filters);
  }

  /** Ends the graph's claim if the transaction holds it. */
  void release(GraphKey key, String transaction) {
    long graph = Verdict.graphHash(key.encode());
    if (claimOf(graph, Verdicts.hash(transaction)) != null) {
      claims.end(graph);
    }
  }

  private @Nullable Claim claimOf(long graph, long request) {
    Claim claim = claims.find(graph);
    return claim != null && claim.request() == request ? claim : null;
  }

  private boolean settle(
      LastWrites before, Claim claim, Operation operation, long offset, Application change) {
    if (claim.overtaken()) {
      claims.end(before.graph);
      return false;
    }
    // An earlier release's replace spared nothing, and a replay of its records must do the same.
    boolean spares = claim.untilMillis() == Claims.UNTIL_ENDED || !operation.replacesGraph();
    applyConditional(
        before, offset, spares ? claims.withoutListed(before.graph, claim) : List.of(), change);
    return true;
  }

  /** Any claim that the graph has by now is the change's own, or one that has run out. */
  private void applyConditional(
      LastWrites before, long offset, Iterable<LongPredicate> filters, Application change) {
    change.apply(filters);
    claims.end(before.graph);
    // Its writer has read the graph, so no other change can count as having come before it.
    noteWrite(before, offset, false, false);
  }

  private void applyPlain(LastWrites before, Operation operation, long offset, Application change) {
    boolean whole = operation.replacesGraph();
    Claim claim = claims.find(before.graph);
    boolean appended;
    if (claim == null || claim.overtaken()) {
      appended = change.apply(List.of());
    } else if (whole) {
      claims.overtake(before.graph, claim);
      appended = change.apply(List.of());
    } else {
      appended = claims.applyAndList(before.graph, claim, change);
    }
    noteWrite(before, offset, appended, whole);
  }

  private Decision decide(Condition condition, LastWrites writes) {
    if (condition.rule() == Condition.Rule.REORDERABLE && writes.whole >= condition.since()) {
      return Decision.VOID;
    }
    Condition.Rule rule = condition.rule();
    boolean strict = rule == Condition.Rule.UNCHANGED || rule == Condition.Rule.CLAIM_UNCHANGED;
    Claim claim = claims.find(writes.graph);
    return (strict ? writes.any : writes.notAppending) >= condition.since()
            || (claim != null && claim.holdsAt(condition.sentMillis()))
        ? Decision.REFUSE
        : Decision.APPLY;
  }

  private static boolean isEmptyPatch(GraphChange change) {
    return change.operation() == Operation.PATCH
        && change.part() == null
        && change.triples().length + change.retractions().length == 0;
  }

  private void noteWrite(LastWrites before, long offset, boolean appended, boolean whole) {
    byte[] value =
        Table.value(
            before.graph,
            offset,
            appended ? before.notAppending : offset,
            whole ? offset : before.whole,
            before.others);
    state.put(Table.LAST_WRITES.key(entry(before.graph)), value);
    entries[entry(before.graph)] = value;
  }

  private LastWrites lastWrites(GraphKey key, long offset) {
    long graph = Verdict.graphHash(key.encode());
    byte[] known = entries[entry(graph)];
    byte[] value =
        known != null || !hasOlderEntries ? known : state.get(Table.LAST_WRITES.key(entry(graph)));
    // An entry from beyond this record was made on a topic that has since been created anew.
    // One from this very record is of another graph of the same transaction.
    if (value == null || Table.number(value, 1) > offset) {
      return new LastWrites(graph, NEVER, NEVER, NEVER, NEVER);
    }
    long any = Table.number(value, 1);
    long others = Table.number(value, 4);
    return Table.number(value, 0) == graph
        ? new LastWrites(graph, any, Table.number(value, 2), Table.number(value, 3), others)
        : new LastWrites(graph, others, others, NEVER, any);
  }

  private static int entry(long graph) {
    return (int) graph & (ENTRIES - 1);
  }
}
