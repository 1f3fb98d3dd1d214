package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.plan.Variables;
import io.quadsieve.sparql.syntax.QueryParser;
import io.quadsieve.sparql.value.IntegerValue;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_NotEquals;
import org.apache.jena.sparql.expr.E_Regex;
import org.apache.jena.sparql.expr.E_Str;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprVar;
import org.apache.jena.vocabulary.RDF;

/**
 * Jena's property functions on lists and containers, spelled out as patterns and paths. So they
 * prune, and work in any graph and on several nodes, as other patterns do.
 *
 * @param given the variables that other patterns bind for the call
 */
record CollectionPlans(PropertyCall call, Slots given, Variables variables) {
  private static final Position TYPE = PropertyCall.iri(RDF.getURI() + "type");
  private static final List<Term> CONTAINERS =
      Stream.of("Bag", "Seq", "Alt")
          .map(name -> Term.of(Term.Kind.IRI, RDF.getURI() + name, ""))
          .toList();
  private static final String MEMBERSHIP = "^" + RDF.getURI().replace(".", "\\.") + "_[0-9]+$";

  /** {@code list:member}. */
  Plan member() {
    requireNoLists("?list list:member ?member");
    return whole(members(call.pattern().object(), variables.fresh("steps")));
  }

  /** {@code list:index}. */
  Plan index() {
    List<Position> arguments = call.objects();
    if (call.subjects() != null || arguments == null || arguments.size() != 2) {
      throw call.misuse("?list list:index (?index ?member)");
    }
    int steps = variables.fresh("steps");
    return whole(numbered(members(arguments.get(1), steps), steps, arguments.get(0)));
  }

  /** {@code list:length}. */
  Plan length() {
    requireNoLists("?list list:length ?length");
    int steps = variables.fresh("steps");
    Plan lists = onlyHeads(walk(PropertyCall.NIL, false, false, steps));
    Plan empty = Plan.Values.of(steps, List.of(IntegerValue.of(0).term()));
    if (subject().slot() >= 0) {
      Term nil = Objects.requireNonNull(PropertyCall.NIL.constant());
      empty = Plan.Join.of(List.of(empty, Plan.Values.of(subject().slot(), List.of(nil))));
      lists = new Plan.Union(List.of(lists, isGiven() ? empty : ifNilIsUsed(empty)));
    } else if (subject().equals(PropertyCall.NIL)) {
      lists = empty;
    }
    return whole(numbered(lists, steps, call.pattern().object()));
  }

  /** {@code rdfs:member}: the stored triples, and the members of each Bag, Seq and Alt. */
  Plan containerMember() {
    requireNoLists("?container rdfs:member ?member");
    Position type = fresh();
    Position property = fresh();
    Plan containers =
        new Modifier.Distinct(
            Plan.Join.of(
                List.of(Plan.Values.of(type.slot(), CONTAINERS), match(subject(), TYPE, type))),
            Slots.of(subject().slot()));
    Plan members =
        filter(
            match(subject(), property, call.pattern().object()),
            property.slot(),
            name -> new E_Regex(new E_Str(name), MEMBERSHIP, ""));
    return new Plan.Union(
        List.of(
            new Plan.Match(List.of(call.pattern()), List.of()),
            Plan.Join.of(List.of(containers, members))));
  }

  /** A walk from every cell would take the square of a list's length, so its start is fixed. */
  private Plan members(Position member, int steps) {
    Position cell = fresh();
    Plan holder = match(cell, PropertyCall.FIRST, member);
    if (member.slot() < 0) {
      return onlyHeads(Plan.Join.of(List.of(holder, walk(cell, true, false, steps))));
    }
    Plan cells = walk(cell, true, true, steps);
    if (!isGiven()) {
      cells = new Plan.Lateral(onlyHeads(match(subject(), PropertyCall.REST, fresh())), cells);
    }
    return new Plan.Lateral(cells, holder);
  }

  /** Follows rdf:rest from the subject. */
  private Plan walk(Position end, boolean mayBeEmpty, boolean anchored, int steps) {
    Position from = fresh();
    Position to = fresh();
    return new Plan.Closure(
        subject(),
        end,
        mayBeEmpty,
        true,
        from.slot(),
        to.slot(),
        match(from, PropertyCall.REST, to),
        mayBeEmpty ? match(from, PropertyCall.REST, fresh()) : Plan.Values.UNIT,
        anchored,
        steps);
  }

  /** Any cell that is given counts as a list. Otherwise only those do that follow no other. */
  private Plan onlyHeads(Plan cells) {
    return isGiven()
        ? cells
        : new Plan.Exists(cells, match(fresh(), PropertyCall.REST, subject()), List.of(), -1, true);
  }

  private Plan ifNilIsUsed(Plan plan) {
    Position property = fresh();
    Plan uses =
        filter(
            match(fresh(), property, PropertyCall.NIL),
            property.slot(),
            name -> new E_NotEquals(name, constant(PropertyCall.REST)));
    return new Plan.Exists(plan, uses, List.of(), -1, false);
  }

  private Plan numbered(Plan plan, int steps, Position number) {
    return number.slot() < 0
        ? filter(plan, steps, count -> new E_Equals(count, constant(number)))
        : new Plan.Extend(plan, number.slot(), formula(steps, count -> count));
  }

  /** Keeps the patterns of a call apart from those around it, with which they share no variable. */
  private static Plan whole(Plan plan) {
    return new Modifier.Project(plan, plan.possible());
  }

  private void requireNoLists(String usage) {
    if (call.subjects() != null || call.objects() != null) {
      throw call.misuse(usage);
    }
  }

  private Position subject() {
    return call.pattern().subject();
  }

  private boolean isGiven() {
    return subject().slot() < 0 || given.has(subject().slot());
  }

  private Position fresh() {
    return Position.of(variables.fresh("step"));
  }

  private Plan filter(Plan input, int slot, UnaryOperator<Expr> test) {
    return new Plan.Filter(input, formula(slot, test));
  }

  private Formula formula(int slot, UnaryOperator<Expr> function) {
    return Formula.of(function.apply(new ExprVar(variables.variable(slot))), variable -> slot);
  }

  private static Expr constant(Position position) {
    return QueryParser.constant(Objects.requireNonNull(position.constant()).node());
  }

  private static Plan match(Position subject, Position predicate, Position object) {
    return new Plan.Match(List.of(new TriplePattern(subject, predicate, object)), List.of());
  }
}
