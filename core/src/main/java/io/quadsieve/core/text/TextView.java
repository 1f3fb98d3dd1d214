package io.quadsieve.core.text;

import io.quadsieve.core.term.Triples;
import java.util.List;

/** The text index as one snapshot sees it. It needs no closing, and is safe for any thread. */
public interface TextView {
  /**
   * Opens an index that has at least the entries of the snapshot.
   *
   * @throws QuadsieveException of kind UNAVAILABLE while the index is being built
   */
  TextReader open();

  /** The same view, with the entries of triples that the shard has not been sent yet. */
  TextView with(List<Triples> added);
}
