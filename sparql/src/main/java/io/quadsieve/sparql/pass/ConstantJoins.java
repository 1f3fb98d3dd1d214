package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.value.ValueEquality;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_OneOf;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.E_Str;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction2;
import org.apache.jena.sparql.expr.ExprList;
import org.jspecify.annotations.Nullable;

/**
 * Turns a filter that lists the terms of a variable into a join with those terms. A disjunction
 * over several variables becomes a union, in which each branch leaves out what the earlier ones
 * found.
 */
final class ConstantJoins {
  private final Plan.Filter filter;
  private final Map<Var, Set<Term>> allowed = new LinkedHashMap<>();

  private ConstantJoins(Plan.Filter filter) {
    this.filter = filter;
  }

  static Plan apply(Plan plan) {
    Plan result = plan.map(ConstantJoins::apply);
    return result instanceof Plan.Filter filter ? new ConstantJoins(filter).rewrite() : result;
  }

  private Plan rewrite() {
    List<Formula> options = Disjunctions.options(filter.condition());
    if (!options.stream().allMatch(option -> collect(option.expr()))) {
      return options.size() > 1 ? narrowed(options) : filter;
    }
    if (allowed.size() > Disjunctions.MOST_BRANCHES
        || !FilterPushdown.isMovable(filter.condition(), filter.input())
        || (allowed.size() > 1 && !Disjunctions.isCopyable(filter.input()))) {
      return filter;
    }
    List<Plan> branches = new ArrayList<>();
    List<Formula> earlier = new ArrayList<>();
    allowed.forEach(
        (variable, terms) -> {
          int slot = filter.condition().slot(variable);
          branches.add(
              Disjunctions.without(restrict(filter.input(), Plan.Values.of(slot, terms)), earlier));
          options.stream().filter(option -> option.slots().has(slot)).forEach(earlier::add);
        });
    return branches.size() == 1 ? branches.get(0) : new Plan.Union(branches);
  }

  /** Where each option names terms for the same variable among other tests, the filter stays. */
  private Plan narrowed(List<Formula> options) {
    Map<Var, Set<Term>> common = new LinkedHashMap<>();
    for (int i = 0; i < options.size(); i++) {
      allowed.clear();
      ExprList.splitConjunction(new ExprList(options.get(i).expr()))
          .forEach(this::collectAllOrNone);
      if (i == 0) {
        common.putAll(allowed);
      }
      common.keySet().retainAll(allowed.keySet());
      common.forEach((variable, terms) -> terms.addAll(allowed.getOrDefault(variable, Set.of())));
    }
    Slots certain = filter.input().certain();
    return common.entrySet().stream()
        .filter(each -> certain.has(filter.condition().slot(each.getKey())))
        .max(Comparator.comparingInt(each -> each.getValue().size()))
        .map(each -> Plan.Values.of(filter.condition().slot(each.getKey()), each.getValue()))
        .<Plan>map(values -> filter.on(restrict(filter.input(), values)))
        .orElse(filter);
  }

  /** An IN that also lists a number names only some of its terms. */
  private void collectAllOrNone(Expr test) {
    ConstantJoins trial = new ConstantJoins(filter);
    if (trial.collect(test)) {
      allowed.putAll(trial.allowed);
    }
  }

  /** Joins below other filters, where later passes look for patterns. */
  private static Plan restrict(Plan input, Plan.Values values) {
    return input instanceof Plan.Filter filter
        ? filter.on(restrict(filter.input(), values))
        : Plan.Join.of(List.of(values, input));
  }

  /** Adds the terms for which the test is true; false if it is true for others too. */
  private boolean collect(Expr test) {
    if (test instanceof E_SameTerm || test instanceof E_Equals) {
      ExprFunction2 sides = (ExprFunction2) test;
      boolean byTerm = test instanceof E_SameTerm;
      return compare(sides.getArg1(), sides.getArg2(), byTerm)
          || compare(sides.getArg2(), sides.getArg1(), byTerm);
    }
    return test instanceof E_OneOf in
        && !in.getRHS().isEmpty()
        && in.getRHS().getList().stream().allMatch(option -> compare(in.getLHS(), option, false));
  }

  private boolean compare(Expr left, Expr right, boolean byTerm) {
    Expr variable = left instanceof E_Str text ? text.getArg() : left;
    Term constant =
        variable.isVariable() && !right.isVariable() ? Expression.constant(right) : null;
    if (constant == null) {
      return false;
    }
    // Numbers and dates have endless spellings, and give null.
    List<Term> terms =
        left instanceof E_Str
            ? spelledAs(variable.asVar(), constant)
            : byTerm ? List.of(constant) : ValueEquality.equalTerms(constant);
    if (terms != null) {
      allowed.computeIfAbsent(variable.asVar(), unused -> new LinkedHashSet<>()).addAll(terms);
    }
    return terms != null;
  }

  /** Of the terms that are no literals, only one IRI has a given text. */
  private @Nullable List<Term> spelledAs(Var variable, Term text) {
    return text.kind() == Term.Kind.STRING
            && JoinParts.resources(filter.input()).has(filter.condition().slot(variable))
        ? List.of(Term.of(Term.Kind.IRI, text.value(), ""))
        : null;
  }
}
