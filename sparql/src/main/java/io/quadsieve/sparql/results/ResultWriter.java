package io.quadsieve.sparql.results;

import io.quadsieve.core.term.Term;
import java.io.UncheckedIOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes one answer: either {@link #truth}, or {@link #start}, rows and {@link #end}. A failure of
 * the stream is an {@link UncheckedIOException}.
 */
public interface ResultWriter {
  void truth(boolean answer);

  void start(List<String> variables);

  void row(@Nullable Term[] terms);

  void end();
}
