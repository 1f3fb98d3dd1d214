package io.quadsieve.text;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.lucene.search.AutomatonQuery;
import org.apache.lucene.search.Query;
import org.jspecify.annotations.Nullable;

/**
 * The clauses of one search that each stand for many words. They are large, so the parsers for all
 * stemmers share them. Safe for any thread.
 */
final class Automata {
  private static final long MOST_BYTES = 32 << 20;

  private final Map<List<?>, Query> made = new ConcurrentHashMap<>();
  private final AtomicLong bytes = new AtomicLong();

  /** Makes a clause unless one has been made for these parts. */
  Query share(Supplier<Query> maker, @Nullable Object... parts) {
    Query clause = made.computeIfAbsent(Arrays.asList(parts), unused -> counted(maker.get()));
    if (bytes() > MOST_BYTES) {
      throw new IllegalArgumentException("its patterns and fuzzy words together are too complex");
    }
    return clause;
  }

  long bytes() {
    return bytes.get();
  }

  private Query counted(Query clause) {
    if (clause instanceof AutomatonQuery automaton) {
      bytes.addAndGet(automaton.ramBytesUsed());
    }
    return clause;
  }
}
