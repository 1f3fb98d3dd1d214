package io.quadsieve.ingest.message;

import io.quadsieve.ingest.change.ChangeRecord;
import io.quadsieve.ingest.parse.Problem;
import io.quadsieve.ingest.parse.Syntax;
import java.util.List;

/**
 * What a message comes to.
 *
 * @param refusals the lines, statements and scripts that were left out. Past the first thousand,
 *     they come in bundles.
 * @param warnings the first few repairs
 */
public record Translation(
    List<ChangeRecord> changes, List<Refusal> refusals, List<Problem> warnings) {

  /** Text that was left out, and why. */
  public record Refusal(String reason, byte[] lines, Syntax syntax) {}
}
