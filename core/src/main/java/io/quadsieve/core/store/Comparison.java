package io.quadsieve.core.store;

import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Compares a graph's new version, batch by batch, with the one in a view. It keeps one bit for each
 * old triple, so a replace of any size needs little memory.
 */
public final class Comparison {
  private final GroupView view;
  private final int slot;
  private final BitSet kept = new BitSet();

  /**
   * The places in a batch of the triples that the old version lacks, and of those that it has and
   * that no earlier place held.
   */
  public record Outcome(BitSet missing, BitSet firstKept) {}

  public Comparison(GroupView view, Term graph) {
    this.view = view;
    slot = view.verifiedSlotOf(graph);
  }

  public Outcome compare(Triples triples) {
    Outcome outcome = new Outcome(new BitSet(), new BitSet());
    outcome.missing.set(0, triples.size());
    if (slot < 0) {
      return outcome;
    }
    Dictionary dictionary = view.generation().dictionary().verified();
    long[] ids = Arrays.stream(triples.terms()).mapToLong(dictionary::id).toArray();
    int[] indexes = triples.indexes();
    QuadCursor cursor = view.cursor();
    cursor.inGraph(slot);
    for (int triple = 0; triple < triples.size(); triple++) {
      long subject = ids[indexes[3 * triple]];
      long predicate = ids[indexes[3 * triple + 1]];
      long object = ids[indexes[3 * triple + 2]];
      if (Math.max(subject, Math.max(predicate, object)) != Dictionary.ABSENT
          && cursor.seekVerified(subject, predicate, object) > 0
          && cursor.next()) {
        outcome.missing.clear(triple);
        outcome.firstKept.set(triple, !kept.get(cursor.ordinal()));
        kept.set(cursor.ordinal());
      }
    }
    return outcome;
  }

  /** Returns the old triples that no batch held. */
  public Iterable<Triples> outdated() {
    return () -> new GraphReader(view, slot, kept);
  }
}
