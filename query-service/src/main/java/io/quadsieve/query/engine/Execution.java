package io.quadsieve.query.engine;

import io.quadsieve.core.term.Term;
import io.quadsieve.query.cluster.Coordinator;
import io.quadsieve.query.cluster.Engagement;
import io.quadsieve.query.explain.Explainer;
import io.quadsieve.query.explain.Explanation;
import io.quadsieve.query.plan.Plan;
import io.quadsieve.query.runtime.Frame;
import io.quadsieve.query.runtime.QueryContext;
import io.quadsieve.query.runtime.Sink;
import io.quadsieve.sparql.results.ResultFormat;
import io.quadsieve.sparql.results.ResultWriter;
import io.quadsieve.sparql.syntax.Guard;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Query;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingBuilder;
import org.jspecify.annotations.Nullable;

/**
 * One query on one set of snapshots. One thread reads one kind of answer from it, and then closes
 * it; any thread may cancel it. Expected failures are {@link QuadsieveException}s, and can come
 * after part of the answer.
 */
public final class Execution implements AutoCloseable {
  private final Query query;
  private final Plan plan;
  private final QueryContext context;
  private final @Nullable Engagement engagement;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Takes the rows of a SELECT. */
  @FunctionalInterface
  public interface RowSink {
    /** The array is in the order of {@link #variables}, and is reused. False stops the query. */
    boolean accept(@Nullable Term[] row);
  }

  Execution(Coordinator.Prepared prepared) {
    query = prepared.query();
    plan = prepared.plan();
    context = prepared.context();
    engagement = prepared.engagement();
    context.workers().queryStarted();
  }

  public List<Var> variables() {
    return plan.variables();
  }

  public void select(RowSink sink) {
    int[] slots = plan.slots();
    @Nullable Term[] values = new Term[slots.length];
    Frame frame = new Frame(context);
    @Nullable Term[] row = frame.row();
    run(
        frame,
        () -> {
          for (int i = 0; i < slots.length; i++) {
            values[i] = row[slots[i]];
          }
          return sink.accept(values);
        });
  }

  /** The rows of a SELECT as Jena's bindings, which may be kept. */
  public void bindings(Consumer<Binding> sink) {
    select(
        row -> {
          BindingBuilder binding = Binding.builder();
          for (int i = 0; i < row.length; i++) {
            Term term = row[i];
            if (term != null) {
              binding.add(plan.variables().get(i), term.node());
            }
          }
          sink.accept(binding.build());
          return true;
        });
  }

  public boolean ask() {
    return !run(new Frame(context), Sink.STOP);
  }

  /**
   * Writes the answer of a SELECT or ASK. The stream is neither flushed nor closed, and gets
   * nothing until there is a buffer's worth, so that an early failure can still be reported.
   */
  public void write(ResultFormat format, OutputStream stream) throws IOException {
    ResultWriter writer = format.writer(stream);
    try {
      if (query.isAskType()) {
        writer.truth(ask());
      } else {
        writer.start(plan.variables().stream().map(Var::getVarName).toList());
        select(
            row -> {
              writer.row(row);
              return true;
            });
        writer.end();
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /** The answer of a CONSTRUCT or DESCRIBE, or the triples of {@link QueryEngine#graph}. */
  public void triples(Consumer<Triple> sink) {
    if (query.isSelectType()) {
      quads(quad -> sink.accept(quad.asTriple()));
      return;
    }
    try (TripleOutput output = new TripleOutput(context.budget(), sink)) {
      if (query.isConstructType()) {
        select(new Template(query.getConstructTemplate().getTriples(), variables(), output));
      } else {
        Description description = new Description(plan, new Frame(context), output);
        query.getResultURIs().forEach(iri -> description.describe(Term.of(iri)));
        select(description);
      }
    }
  }

  /**
   * The quads of {@link QueryEngine#allQuads}; the unnamed graph is {@link Quad#defaultGraphIRI}.
   */
  public void quads(Consumer<Quad> sink) {
    select(
        row -> {
          Node graph = row.length > 3 && row[3] != null ? node(row[3]) : Quad.defaultGraphIRI;
          sink.accept(Quad.create(graph, node(row[0]), node(row[1]), node(row[2])));
          return true;
        });
  }

  /** Says what the query would read, without running it. */
  public Explanation explain() {
    Explanation here = Guard.call(() -> Explainer.explain(plan, new Frame(context)));
    return engagement == null ? here : engagement.explain(here);
  }

  /** Makes the query fail soon with {@link Fault#CANCELLED}. */
  public void cancel() {
    context.budget().cancel("The query was cancelled");
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      context.budget().close();
      context.workers().queryEnded();
      if (engagement != null) {
        engagement.close();
      }
    }
  }

  private boolean run(Frame frame, Sink sink) {
    context.budget().check();
    return Guard.call(() -> plan.root().run(frame, sink));
  }

  private static Node node(@Nullable Term term) {
    return Objects.requireNonNull(term).node();
  }
}
