package io.quadsieve.core.pattern;

import io.quadsieve.core.term.Term;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;
import java.util.List;
import org.apache.jena.vocabulary.RDF;

/**
 * A graph's minhash signature, folded from its pattern vector piece by piece. Two graphs whose sets
 * of keys have Jaccard similarity {@code s} share one of that set's buckets with probability {@code
 * 1 - (1 - s^rows)^bands}. For one thread.
 *
 * <p>Each listed pattern gives one set. With none listed, the one set is the graph's classes, or
 * its predicates if it has no class. Most other keys are unique to a graph, or common to a source.
 */
public final class Signature {
  private static final long STEP = 0x9E3779B97F4A7C15L;
  private static final int RECENT_KEYS = 64;
  private static final long TYPE_KEY = KeyPattern.P.key(0, Term.of(RDF.Nodes.type).hash(), 0);

  private final List<KeyPattern> patterns;
  private final int bands;
  private final int rows;
  private final long[] minima;

  // A repeated key cannot lower a minimum, and most keys repeat.
  private final long[] recent = new long[RECENT_KEYS];

  private boolean hasClasses;

  public Signature(List<KeyPattern> patterns, int bands, int rows) {
    this.patterns = patterns;
    this.bands = bands;
    this.rows = rows;
    minima = new long[Math.max(1, patterns.size()) * bands * rows];
    Arrays.fill(minima, Long.MAX_VALUE);
  }

  public void fold(PatternVector vector) {
    if (patterns.isEmpty()) {
      foldClasses(vector);
    }
    for (int set = 0; set < patterns.size(); set++) {
      for (int triple = 0; triple < vector.size(); triple++) {
        fold(set, vector.key(patterns.get(set), triple));
      }
    }
  }

  /** Returns one LSH bucket for each band of each set. */
  public long[] buckets() {
    long[] buckets = new long[minima.length / rows];
    for (int band = 0; band < buckets.length; band++) {
      long bucket = band;
      for (int row = 0; row < rows; row++) {
        bucket = HashCommon.murmurHash3(bucket * STEP + minima[band * rows + row]);
      }
      buckets[band] = bucket;
    }
    return buckets;
  }

  private void foldClasses(PatternVector vector) {
    for (int triple = 0; triple < vector.size(); triple++) {
      long predicate = vector.key(KeyPattern.P, triple);
      if (predicate == TYPE_KEY) {
        if (!hasClasses) {
          hasClasses = true;
          Arrays.fill(minima, Long.MAX_VALUE);
        }
        fold(0, vector.key(KeyPattern.PO, triple));
      } else if (!hasClasses) {
        fold(0, predicate);
      }
    }
  }

  private void fold(int set, long key) {
    int place = (int) key & (RECENT_KEYS - 1);
    if (recent[place] != key) {
      recent[place] = key;
      int width = bands * rows;
      for (int at = set * width; at < (set + 1) * width; at++) {
        minima[at] = Math.min(minima[at], HashCommon.murmurHash3(key + at * STEP));
      }
    }
  }
}
