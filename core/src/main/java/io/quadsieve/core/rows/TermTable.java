package io.quadsieve.core.rows;

import io.quadsieve.core.term.Term;

/**
 * The terms of one layer on disk, with their ids. With {@code verifying}, a method checks the bytes
 * that it reads, and throws if they are damaged. Immutable, and safe for any thread.
 */
public interface TermTable {
  /** Every id in this table is below this one. Ids need not be consecutive. */
  long idLimit();

  /** The size of the encoded terms. */
  long termBytes();

  /** Returns the term's id, or {@link Dictionary#ABSENT}. */
  long id(Term term, boolean verifying);

  byte[] encoded(long id, boolean verifying);

  /** False only if the table has no other term with this one's hash. */
  default boolean mayCollideWith(Term term) {
    return idLimit() > 0;
  }

  default TripleTermIndex tripleTerms() {
    return TripleTermIndex.NONE;
  }

  /** The {@link Term#hash} of the term with this id. */
  default long hash(long id) {
    return Term.hashOf(encoded(id, false));
  }
}
