package io.quadsieve.core.store.view;

import static io.quadsieve.core.store.view.QuadCursor.ANY;

import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.Triples;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.objects.Object2IntOpenHashMap;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntUnaryOperator;
import java.util.function.LongToIntFunction;

/**
 * Compares a graph's new version, batch by batch, with the one in a view. It keeps one bit for each
 * old triple, so a replace of any size needs little memory.
 */
public final class Comparison {
  /** Three indexes of terms share a long. */
  private static final int INDEX_BITS = 21;

  private static final int NONE = -1;

  private final GroupView view;
  private final int slot;
  private final BitSet kept = new BitSet();
  private boolean firstBatch = true;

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
    QuadCursor cursor = view.cursor();
    cursor.inGraph(slot);
    boolean readsOld =
        firstBatch
            && triples.terms().length < 1 << INDEX_BITS
            && cursor.seek(ANY, ANY, ANY) <= 2L * triples.size();
    firstBatch = false;
    IntUnaryOperator ordinals =
        readsOld ? byReading(triples, dictionary, cursor) : bySeeking(triples, dictionary, cursor);
    for (int triple = 0; triple < triples.size(); triple++) {
      int ordinal = ordinals.applyAsInt(triple);
      if (ordinal != NONE) {
        outcome.missing.clear(triple);
        outcome.firstKept.set(triple, !kept.get(ordinal));
        kept.set(ordinal);
      }
    }
    return outcome;
  }

  /** Gives the ordinal of each of the batch's triples in the old version, however large that is. */
  private static IntUnaryOperator bySeeking(
      Triples triples, Dictionary dictionary, QuadCursor cursor) {
    long[] ids = Arrays.stream(triples.terms()).mapToLong(dictionary::id).toArray();
    int[] indexes = triples.indexes();
    return triple -> {
      long subject = ids[indexes[3 * triple]];
      long predicate = ids[indexes[3 * triple + 1]];
      long object = ids[indexes[3 * triple + 2]];
      return Math.max(subject, Math.max(predicate, object)) != Dictionary.ABSENT
              && cursor.seekVerified(subject, predicate, object) > 0
              && cursor.next()
          ? cursor.ordinal()
          : NONE;
    };
  }

  /** The same for a small old version. Reading a term costs far less than searching for its id. */
  private static IntUnaryOperator byReading(
      Triples triples, Dictionary dictionary, QuadCursor cursor) {
    Term[] terms = triples.terms();
    Object2IntOpenHashMap<Term> indexOfTerm = new Object2IntOpenHashMap<>(terms.length);
    // A batch may list a term twice.
    int[] first = new int[terms.length];
    for (int index = 0; index < terms.length; index++) {
      first[index] = indexOfTerm.getOrDefault(terms[index], index);
      indexOfTerm.put(terms[index], first[index]);
    }
    Long2IntOpenHashMap indexOfId = new Long2IntOpenHashMap(terms.length);
    LongToIntFunction read =
        id -> indexOfTerm.getOrDefault(Term.ofEncoded(dictionary.encoded(id)), NONE);
    Long2IntOpenHashMap ordinals = new Long2IntOpenHashMap(triples.size());
    cursor.seekVerified(ANY, ANY, ANY);
    while (cursor.next()) {
      int subject = indexOfId.computeIfAbsent(cursor.subject(), read);
      int predicate = indexOfId.computeIfAbsent(cursor.predicate(), read);
      int object = indexOfId.computeIfAbsent(cursor.object(), read);
      if (subject != NONE && predicate != NONE && object != NONE) {
        ordinals.put(pack(subject, predicate, object), cursor.ordinal());
      }
    }
    int[] indexes = triples.indexes();
    return triple ->
        ordinals.getOrDefault(
            pack(
                first[indexes[3 * triple]],
                first[indexes[3 * triple + 1]],
                first[indexes[3 * triple + 2]]),
            NONE);
  }

  private static long pack(long subject, long predicate, long object) {
    return (subject << (2 * INDEX_BITS)) | (predicate << INDEX_BITS) | object;
  }

  /** Returns the old triples that no batch held. */
  public Iterable<Triples> outdated() {
    return () -> new GraphReader(view, slot, kept);
  }
}
