package io.quadsieve.core.text;

import io.quadsieve.core.term.Term;

/** A search that is ready to run on any shard. Safe for any thread. */
public interface ParsedSearch {
  /** The heap that its wildcards and fuzzy words take for as long as it is kept. */
  long heapBytes();

  /** The heap that running it on so many entries takes, apart from its matches. */
  long workingBytes(long entries);

  /** The passages of a literal that match, marked as the options of {@code highlight:} say. */
  Term highlight(Term literal, String options);
}
