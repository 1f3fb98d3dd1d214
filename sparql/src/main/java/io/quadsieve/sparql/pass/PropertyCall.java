package io.quadsieve.sparql.pass;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.plan.Variables;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.vocabulary.RDF;
import org.jspecify.annotations.Nullable;

/**
 * A triple pattern whose predicate names a property function. A list in the place of its subject or
 * object stands for several arguments.
 *
 * @param subjects the members of the subject if it is a list, and else null
 * @param objects the same for the object
 */
public record PropertyCall(
    TriplePattern pattern, @Nullable List<Position> subjects, @Nullable List<Position> objects) {
  static final Position FIRST = iri(RDF.getURI() + "first");
  static final Position REST = iri(RDF.getURI() + "rest");
  static final Position NIL = iri(RDF.getURI() + "nil");

  /** Removes a call, and the patterns that spell its lists, from those of its block. */
  static PropertyCall take(TriplePattern call, List<TriplePattern> block, Variables variables) {
    block.remove(call);
    return new PropertyCall(
        call,
        takeList(call.subject(), block, variables),
        takeList(call.object(), block, variables));
  }

  static Position iri(String iri) {
    return Position.of(Term.of(Term.Kind.IRI, iri, ""));
  }

  /** The error for arguments that do not fit. {@code usage} shows a call that does. */
  public QuadsieveException misuse(String usage) {
    return new QuadsieveException(
        Fault.BAD_INPUT,
        "Wrong call of " + pattern.predicate().constant() + ": write it as " + usage);
  }

  private static @Nullable List<Position> takeList(
      Position head, List<TriplePattern> block, Variables variables) {
    List<Position> members = new ArrayList<>();
    List<TriplePattern> cells = new ArrayList<>();
    for (Position cell = head; !cell.equals(NIL); ) {
      TriplePattern first = find(cell, FIRST, block);
      TriplePattern rest = find(cell, REST, block);
      if (first == null
          || rest == null
          || cells.contains(rest)
          || cell.slot() < 0
          || !Var.isBlankNodeVar(variables.variable(cell.slot()))) {
        return null;
      }
      members.add(first.object());
      cells.addAll(List.of(first, rest));
      cell = rest.object();
    }
    block.removeAll(cells);
    return members.isEmpty() ? null : members;
  }

  private static @Nullable TriplePattern find(
      Position subject, Position predicate, List<TriplePattern> block) {
    return block.stream()
        .filter(each -> each.subject().equals(subject) && each.predicate().equals(predicate))
        .findFirst()
        .orElse(null);
  }
}
