package io.quadsieve.query.update;

import io.quadsieve.core.term.Term;
import io.quadsieve.ingest.change.Terms;
import io.quadsieve.query.engine.Execution;
import io.quadsieve.query.engine.QueryEngine;
import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.syntax.ParsedUpdate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Query;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.modify.request.UpdateDeleteWhere;
import org.apache.jena.sparql.modify.request.UpdateModify;
import org.jspecify.annotations.Nullable;

/** A DELETE … INSERT … WHERE operation: two templates, filled in from a pattern's solutions. */
record Modification(
    List<Quad> deletions,
    List<Quad> insertions,
    @Nullable Node with,
    List<Node> using,
    List<Node> usingNamed) {

  static Modification of(UpdateModify modify) {
    return new Modification(
        modify.getDeleteQuads(),
        modify.getInsertQuads(),
        modify.getWithIRI(),
        modify.getUsing(),
        modify.getUsingNamed());
  }

  /** Spells DELETE WHERE out as DELETE … WHERE. */
  static UpdateModify longForm(UpdateDeleteWhere delete) {
    UpdateModify modify = new UpdateModify();
    modify.setHasDeleteClause(true);
    delete.getQuads().forEach(modify.getDeleteAcc()::addQuad);
    modify.setElement(ParsedUpdate.patternOf(delete));
    return modify;
  }

  /** Refuses constants that cannot be stored. */
  void validate() {
    Terms.graph(with);
    for (Quad quad : insertions) {
      if (quad.getGraph().isURI()) {
        Terms.graph(quad.getGraph());
      }
      for (Node term : List.of(quad.getSubject(), quad.getPredicate(), quad.getObject())) {
        if (!term.isVariable()) {
          Terms.of(term);
        }
      }
    }
  }

  /** {@code query} selects all of the WHERE clause, and gets this operation's dataset. */
  void evaluate(QueryEngine engine, Query query, ChangeSet changes) {
    using.forEach(graph -> query.addGraphURI(graph.getURI()));
    usingNamed.forEach(graph -> query.addNamedGraphURI(graph.getURI()));
    DatasetDescription dataset =
        with == null || query.hasDatasetDescription()
            ? DatasetDescription.of(query, engine.settings().unionDefaultGraph())
            : new DatasetDescription(List.of(Term.of(with)), null);
    try (Execution execution = engine.start(query, dataset)) {
      execution.bindings(
          solution -> {
            Map<Node, Node> freshBlanks = new HashMap<>();
            deletions.forEach(quad -> fill(quad, solution, null, changes::retract));
            insertions.forEach(quad -> fill(quad, solution, freshBlanks, changes::add));
          });
    }
  }

  /** The standard leaves out a statement with an unbound variable or a misplaced term. */
  private void fill(
      Quad template,
      Binding solution,
      @Nullable Map<Node, Node> freshBlanks,
      BiConsumer<Node, Triple> out) {
    Node graph =
        with != null && template.isDefaultGraph()
            ? with
            : term(template.getGraph(), solution, freshBlanks);
    Node subject = term(template.getSubject(), solution, freshBlanks);
    Node predicate = term(template.getPredicate(), solution, freshBlanks);
    Node object = term(template.getObject(), solution, freshBlanks);
    if (graph != null
        && !graph.isLiteral()
        && subject != null
        && !subject.isLiteral()
        && predicate != null
        && predicate.isURI()
        && object != null) {
      out.accept(graph, Triple.create(subject, predicate, object));
    }
  }

  private static @Nullable Node term(
      Node template, Binding solution, @Nullable Map<Node, Node> freshBlanks) {
    if (template.isBlank() && freshBlanks != null) {
      return freshBlanks.computeIfAbsent(template, label -> NodeFactory.createBlankNode());
    }
    return template.isVariable() ? solution.get(Var.alloc(template)) : template;
  }
}
