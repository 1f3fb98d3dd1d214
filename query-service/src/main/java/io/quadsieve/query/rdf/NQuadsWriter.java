package io.quadsieve.query.rdf;

import io.quadsieve.core.term.Term;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** N-Quads, and N-Triples, which is the same without graphs. */
final class NQuadsWriter implements StatementWriter {
  private final TermText out;

  NQuadsWriter(OutputStream stream) {
    out = new TermText(stream);
  }

  @Override
  public void write(@Nullable Term graph, Term subject, Term predicate, Term object) {
    out.term(subject).append(" ").term(predicate).append(" ").term(object);
    if (graph != null) {
      out.append(" ").term(graph);
    }
    out.append(" .\n").spill();
  }

  @Override
  public void finish() {
    out.flush();
  }
}
