package io.quadsieve.query.rdf;

import io.quadsieve.core.term.Term;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Groups statements by graph, subject and predicate, a batch at a time. A graph or a subject that
 * spans batches is written more than once, which means the same in every syntax.
 */
abstract class GroupingWriter implements StatementWriter {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int STATEMENT_BYTES = 400;

  /** A subject's objects, by predicate. */
  record SubjectBlock(Term subject, Map<Term, List<Term>> objects) {}

  private final Map<Term, Map<Term, SubjectBlock>> batch = new LinkedHashMap<>();
  private long bytes;

  /** Writes a part of one graph; null is the default graph. */
  abstract void writeGraph(@Nullable Term graph, Collection<SubjectBlock> descriptions);

  /** Sees each statement before any of its batch is written. */
  abstract void preview(Term subject, Term predicate, Term object);

  abstract void end();

  @Override
  public final void write(@Nullable Term graph, Term subject, Term predicate, Term object) {
    preview(subject, predicate, object);
    batch
        .computeIfAbsent(graph == null ? Term.UNNAMED_GRAPH : graph, name -> new LinkedHashMap<>())
        .computeIfAbsent(subject, name -> new SubjectBlock(subject, new LinkedHashMap<>()))
        .objects
        .computeIfAbsent(predicate, name -> new ArrayList<>(1))
        .add(object);
    bytes += STATEMENT_BYTES + subject.valueEnd() + predicate.valueEnd() + object.qualifierEnd();
    if (bytes > BATCH_BYTES) {
      writeBatch();
    }
  }

  @Override
  public final void finish() {
    writeBatch();
    end();
  }

  private void writeBatch() {
    batch.forEach(
        (graph, subjects) ->
            writeGraph(graph.equals(Term.UNNAMED_GRAPH) ? null : graph, subjects.values()));
    batch.clear();
    bytes = 0;
  }
}
