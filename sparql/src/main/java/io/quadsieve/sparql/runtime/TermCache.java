package io.quadsieve.sparql.runtime;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.storage.GroupSource;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.OpaqueValue;
import io.quadsieve.sparql.value.Value;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One worker's way between ids and terms. It remembers recent terms with their hashes and values,
 * so that a term that comes again is read once. Its size is bounded however long the terms are.
 */
public final class TermCache {
  private static final int LARGEST = 1 << 13;
  private static final int LONGEST_HELD = 1 << 10;

  private static final int SMALLEST = 32;

  /** After so many new terms it takes a sample, to see how much it holds. */
  private static final int WEIGH_EVERY = 1 << 9;

  private static final int ENTRY_BYTES = 128;

  private final QueryContext query;
  private final Worker worker;
  private long[] ids = new long[SMALLEST];
  private @Nullable Term[] terms = new Term[SMALLEST];
  private @Nullable Value[] values = new Value[SMALLEST];
  private long[] computedIds = new long[0];
  // Ids of one group that are known to be resources.
  private long resourcesFrom = 1;
  private long resourcesTo;

  private int misses;
  private int largest = LARGEST;

  /** A small cache needs no reservation. */
  private long allowed = 1 << 17;

  TermCache(QueryContext query, Worker worker) {
    this.worker = worker;
    this.query = query;
  }

  /** The id must be bound. A number gives an integer literal. */
  @SuppressWarnings("NullAway") // A place that has the id has its term.
  public Term term(long id) {
    int place = place(id);
    return ids[place] == id ? terms[place] : load(id);
  }

  public @Nullable Term termOrNull(long id) {
    return id == Ids.UNBOUND ? null : term(id);
  }

  /** Puts the terms of some slots of a row into the array, for a caller that reads their bytes. */
  public void read(Batch batch, int row, int[] slots, @Nullable Term[] into) {
    long held = 0;
    for (int i = 0; i < slots.length; i++) {
      Term term = termOrNull(batch.get(row, slots[i]));
      into[i] = term;
      if (term != null) {
        allowLong(term.encoded().length, held);
        held += term.heldBytes();
      }
    }
  }

  /** The terms of a row, by slot. */
  public IntFunction<@Nullable Term> row(Batch batch, int row) {
    return slot -> termOrNull(batch.get(row, slot));
  }

  public @Nullable Value value(long id) {
    if (id == Ids.UNBOUND) {
      return null;
    }
    Value value = strictValue(id);
    return value instanceof OpaqueValue && query.trimsForms() ? value.trimmed() : value;
  }

  private Value strictValue(long id) {
    GroupSource source = sourceOfStoredTyped(id);
    Value parsed = source == null ? null : ParsedValues.find(source, Ids.local(id));
    if (parsed != null) {
      return parsed;
    }
    Term term = term(id);
    int place = place(id);
    Value value = ids[place] == id ? values[place] : null;
    if (value == null) {
      int bytes = term.encoded().length;
      allowLong(bytes, 0);
      value =
          source == null
              ? Value.of(term)
              : ParsedValues.parse(source, Ids.local(id), term.encoded());
      if (ids[place] == id && bytes <= LONGEST_HELD) {
        values[place] = value;
      }
    }
    return value;
  }

  /** Equal for all ids of one term. */
  public long hash(long id) {
    int source = Ids.source(id);
    if (source >= 0) {
      return query.sources().get(source).hash(Ids.local(id));
    }
    return Ids.origin(id) == Ids.NUMBER ? id : term(id).hash();
  }

  /** Whether a group's id alone tells that its term is an IRI or a blank node. */
  boolean isKnownResource(long id) {
    if (id >= resourcesFrom && id <= resourcesTo) {
      return true;
    }
    GroupSource source = query.sources().get(Ids.source(id));
    Term.Kind kind = source.knownKind(Ids.local(id));
    if (kind != Term.Kind.IRI && kind != Term.Kind.BLANK) {
      return false;
    }
    resourcesFrom = Ids.stored(source, 0);
    resourcesTo =
        Ids.stored(source, Objects.requireNonNull(source.sections()).end((int) Ids.local(id)) - 1L);
    return true;
  }

  /** Whether two ids compare as {@code ORDER BY} compares their terms. */
  public boolean areInOrder(long first, long second) {
    int source = Ids.source(first);
    return source >= 0
        && source == Ids.source(second)
        && query.sources().get(source).isInOrder(Ids.local(Math.max(first, second)));
  }

  /** Whether two ids stand for the same term or number. */
  public boolean same(long first, long second) {
    if (first == second) {
      return true;
    }
    int one = Ids.origin(first);
    int other = Ids.origin(second);
    if (one == Ids.NUMBER || other == Ids.NUMBER || (one == other && one != Ids.COMPUTED)) {
      return false;
    }
    return hash(first) == hash(second)
        && Arrays.equals(term(first).encoded(), term(second).encoded());
  }

  /** Binds a slot of a row, or if it is bound already says whether it has that term. */
  public boolean unify(Batch batch, int row, int slot, long id) {
    long present = batch.get(row, slot);
    if (present == Ids.UNBOUND) {
      batch.set(row, slot, id);
    }
    return present == Ids.UNBOUND || id == Ids.UNBOUND || same(present, id);
  }

  /** The source's own id for the term, ABSENT, or for an unbound slot the wildcard. */
  public long nodeId(GroupSource source, long id) {
    return Ids.source(id) == source.index() ? Ids.local(id) : source.nodeId(termOrNull(id));
  }

  /** An id for a term that was not read from a group. */
  public long idOf(@Nullable Term term) {
    if (term == null) {
      return Ids.UNBOUND;
    }
    if (computedIds.length != ids.length) {
      computedIds = new long[ids.length];
    }
    int place = (int) term.hash() & (computedIds.length - 1);
    long known = computedIds[place];
    if (known != Ids.UNBOUND && ids[place(known)] == known && term.equals(terms[place(known)])) {
      return known;
    }
    long id = query.computed().add(term);
    computedIds[place] = id;
    remember(id, term);
    return id;
  }

  /** Frees all computed terms. No row, in any worker, may still hold one. */
  public void forgetComputed() {
    query.computed().clear();
    Arrays.fill(ids, Ids.UNBOUND);
  }

  /** The group whose store has this id for a typed literal, or null. */
  private @Nullable GroupSource sourceOfStoredTyped(long id) {
    GroupSource source = Ids.source(id) < 0 ? null : query.sources().get(Ids.source(id));
    return source != null && source.knownKind(Ids.local(id)) == Term.Kind.TYPED ? source : null;
  }

  private int place(long id) {
    return (int) ((id * 0x9E3779B97F4A7C15L) >>> 40) & (ids.length - 1);
  }

  private Term load(long id) {
    if (Ids.origin(id) == Ids.NUMBER) {
      return IntegerValue.of(id).term();
    }
    int source = Ids.source(id);
    Term term =
        source < 0 ? query.computed().get(id) : query.sources().get(source).term(Ids.local(id));
    remember(id, term);
    return term;
  }

  /** A long term takes time to work on, and room for itself and for one copy. */
  private void allowLong(int bytes, long beside) {
    if (bytes > WorkingMemory.LONG_VALUE) {
      worker.check();
      worker.memory().allow(beside + 2L * bytes, WorkingMemory.FOR_VALUES);
    }
  }

  /** Stored terms read their bytes late, so they cannot be counted as they come. */
  private void weigh() {
    int stride = ids.length / SMALLEST;
    long bytes = 0;
    for (int place = 0; place < ids.length; place += stride) {
      Term term = terms[place];
      bytes += term == null ? 0 : (long) stride * (ENTRY_BYTES + term.heldBytes());
    }
    if (bytes <= allowed) {
      return;
    }
    if (worker.memory().tryCache(bytes - allowed)) {
      allowed = bytes;
    } else {
      largest = Math.max(SMALLEST, ids.length / 16);
      resize(largest);
    }
  }

  private void resize(int size) {
    ids = new long[size];
    terms = new Term[size];
    values = new Value[size];
  }

  private void remember(long id, Term term) {
    if (++misses % WEIGH_EVERY == 0) {
      weigh();
    }
    if (ids.length < largest && misses > 2 * ids.length) {
      resize(Math.min(largest, 16 * ids.length));
    }
    if (term.heldBytes() <= LONGEST_HELD) {
      int place = place(id);
      ids[place] = id;
      terms[place] = term;
      values[place] = null;
    }
  }
}
