package io.quadsieve.query.scan;

import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.runtime.Frame;
import it.unimi.dsi.fastutil.HashCommon;
import org.jspecify.annotations.Nullable;

/**
 * Lets terms that come again keep their bytes and hash. A thread has one for all groups, so that
 * its size does not grow with the data.
 */
final class TermCache {
  private static final int SIZE = 1 << 12;

  /** Small reads do without it. */
  private static final int STARTS_AFTER = 256;

  private @Nullable Term @Nullable [] terms;
  private int made;

  private TermCache() {}

  static TermCache of(Frame frame) {
    return frame.state(TermCache.class, TermCache.class, TermCache::new);
  }

  Term term(Dictionary dictionary, int source, long id) {
    if (terms == null) {
      if (++made < STARTS_AFTER) {
        return dictionary.term(id);
      }
      terms = new Term[SIZE];
    }
    int place = ((int) HashCommon.mix(id) + source) & (SIZE - 1);
    Term term = terms[place];
    if (term == null || term.knownId(dictionary) != id) {
      term = dictionary.term(id);
      terms[place] = term;
    }
    return term;
  }
}
