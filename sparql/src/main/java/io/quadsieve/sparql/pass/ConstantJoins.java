package io.quadsieve.sparql.pass;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.expression.Expression;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.value.ValueEquality;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.E_Coalesce;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_LogicalNot;
import org.apache.jena.sparql.expr.E_LogicalOr;
import org.apache.jena.sparql.expr.E_OneOf;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;

/**
 * Turns a filter that lists the terms of a variable into a join with those terms. A disjunction
 * over several variables becomes a union, in which each branch leaves out what the earlier ones
 * found.
 */
final class ConstantJoins {
  /** Each branch has a copy of the filter's input. */
  private static final int MOST_BRANCHES = 4;

  private ConstantJoins() {}

  static Plan apply(Plan plan) {
    Plan result = plan.map(ConstantJoins::apply);
    Map<Var, Set<Term>> allowed = new LinkedHashMap<>();
    if (!(result instanceof Plan.Filter filter)
        || !collect(filter.condition().expr(), allowed)
        || allowed.size() > MOST_BRANCHES
        || !FilterPushdown.isMovable(filter.condition(), filter.input())) {
      return result;
    }
    if (allowed.size() > 1 && !isCopyable(filter.input())) {
      return result;
    }
    List<Plan> branches = new ArrayList<>();
    List<Expr> options = new ArrayList<>();
    disjuncts(filter.condition().expr(), options);
    List<Formula> earlier = new ArrayList<>();
    allowed.forEach(
        (variable, terms) -> {
          Plan branch =
              restrict(filter.input(), Plan.Values.of(filter.condition().slot(variable), terms));
          for (Formula found : earlier) {
            branch = new Plan.Filter(branch, found);
          }
          branches.add(branch);
          for (Expr option : options) {
            if (allowed.size() > 1 && option.getVarsMentioned().contains(variable)) {
              // An error is no match either, so it must not remove the row from later branches.
              ExprList orFalse = new ExprList(List.of(option, NodeValue.FALSE));
              earlier.add(filter.condition().part(new E_LogicalNot(new E_Coalesce(orFalse))));
            }
          }
        });
    return branches.size() == 1 ? branches.get(0) : new Plan.Union(branches);
  }

  /** Joins below other filters, where later passes look for patterns. */
  private static Plan restrict(Plan input, Plan.Values values) {
    return input instanceof Plan.Filter filter
        ? filter.on(restrict(filter.input(), values))
        : Plan.Join.of(List.of(values, input));
  }

  private static boolean isCopyable(Plan plan) {
    if (plan instanceof Plan.Filter filter) {
      return filter.condition().isDeterministic() && isCopyable(filter.input());
    }
    return plan instanceof Plan.Match
        || plan instanceof Plan.Values
        || plan instanceof Plan.Closure
        || ((plan instanceof Plan.Join || plan instanceof Plan.InGraph)
            && plan.inputs().stream().allMatch(ConstantJoins::isCopyable));
  }

  private static void disjuncts(Expr expr, List<Expr> into) {
    if (expr instanceof E_LogicalOr or) {
      disjuncts(or.getArg1(), into);
      disjuncts(or.getArg2(), into);
    } else {
      into.add(expr);
    }
  }

  /** Adds the terms for which the filter is true; false if it is true for others too. */
  private static boolean collect(Expr filter, Map<Var, Set<Term>> into) {
    if (filter instanceof E_SameTerm same) {
      return compare(same.getArg1(), same.getArg2(), true, into);
    }
    if (filter instanceof E_Equals equals) {
      return compare(equals.getArg1(), equals.getArg2(), false, into);
    }
    if (filter instanceof E_LogicalOr or) {
      return collect(or.getArg1(), into) && collect(or.getArg2(), into);
    }
    return filter instanceof E_OneOf in
        && !in.getRHS().isEmpty()
        && in.getRHS().getList().stream()
            .allMatch(option -> compare(in.getLHS(), option, false, into));
  }

  private static boolean compare(Expr left, Expr right, boolean byTerm, Map<Var, Set<Term>> into) {
    if (!left.isVariable()) {
      return right.isVariable() && compare(right, left, byTerm, into);
    }
    Term constant = right.isVariable() ? null : Expression.constant(right);
    // Numbers and dates have endless spellings, and give null.
    List<Term> terms =
        constant == null ? null : byTerm ? List.of(constant) : ValueEquality.equalTerms(constant);
    if (terms != null) {
      into.computeIfAbsent(left.asVar(), variable -> new LinkedHashSet<>()).addAll(terms);
    }
    return terms != null;
  }
}
