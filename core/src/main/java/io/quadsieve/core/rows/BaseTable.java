package io.quadsieve.core.rows;

import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/**
 * The bottom layer of a group: its quads, and the terms that their ids stand for. This is all that
 * readers know of a store's format. Immutable, and safe for any thread.
 */
public interface BaseTable extends QuadTable, TermTable {
  /** The base of a group that has no store yet. */
  BaseTable EMPTY =
      new BaseTable() {
        @Override
        public int size() {
          return 0;
        }

        @Override
        public Rows rows(Order order) {
          return MemoryTable.EMPTY.rows(order);
        }

        @Override
        public long idLimit() {
          return 0;
        }

        @Override
        public long termBytes() {
          return 0;
        }

        @Override
        public long id(Term term, boolean verifying) {
          return Dictionary.ABSENT;
        }

        @Override
        public byte[] encoded(long id, boolean verifying) {
          throw new IndexOutOfBoundsException("an empty table has no term " + id);
        }
      };

  /**
   * The kind of a term if its id alone tells it, and otherwise null. Such ids are in the order of
   * their terms: by kind as {@code ORDER BY} has them, then by qualifier, then by text. Triple
   * terms come last, in the order of their texts.
   */
  default Term.@Nullable Kind kind(long id) {
    return null;
  }

  /** Null unless its ids tell their {@link #kind}. Throws if the terms are damaged. */
  default @Nullable TermSections sections() {
    return null;
  }

  /** A number that no other table of this process has, if its ids tell their {@link #kind}. */
  default long serial() {
    return 0;
  }
}
