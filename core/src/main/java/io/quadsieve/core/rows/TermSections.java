package io.quadsieve.core.rows;

/**
 * The sections of a table whose ids are in the order of their terms. A section is the ids of one
 * kind and one language tag or datatype, in the order of their texts as UTF-8. Safe for any thread.
 */
public interface TermSections {
  /** The first id of the section that has this one. */
  int start(int id);

  /** The id after that section's last. */
  int end(int id);

  /** The first id of a part of one section whose text is not below this one, or the part's end. */
  int firstAtLeast(int start, int end, byte[] text);
}
