package io.quadsieve.query.plan;

import io.quadsieve.query.expression.Aggregate;
import io.quadsieve.query.expression.Expression;
import io.quadsieve.query.operator.Distinct;
import io.quadsieve.query.operator.Extend;
import io.quadsieve.query.operator.Group;
import io.quadsieve.query.operator.HashProbe;
import io.quadsieve.query.operator.Order;
import io.quadsieve.query.operator.Project;
import io.quadsieve.query.operator.Slice;
import io.quadsieve.query.operator.Values;
import io.quadsieve.query.runtime.Names;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.Slots;
import io.quadsieve.query.service.ServiceClient;
import io.quadsieve.sparql.dataset.DatasetDescription;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.SortCondition;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.core.VarExprList;
import org.apache.jena.sparql.expr.ExprAggregator;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.ExprVar;
import org.apache.jena.sparql.expr.aggregate.AggCount;
import org.apache.jena.sparql.expr.aggregate.AggCountDistinct;
import org.apache.jena.sparql.expr.aggregate.AggCountVar;
import org.apache.jena.sparql.expr.aggregate.Aggregator;
import org.apache.jena.sparql.syntax.PatternVars;
import org.apache.jena.sparql.util.VarUtils;

/** Plans a query or sub-select: the pattern, then its modifiers in the standard's order. */
public final class Planner {
  private Planner() {}

  /** Plans {@code query}, which is not changed. */
  public static Plan plan(Query query, DatasetDescription dataset, ServiceClient services) {
    Scope scope = new Scope();
    List<Var> variables = resultVariables(query);
    int[] slots = scope.slots(variables);
    Operator root = select(query, new PatternPlanner(scope, false, dataset, services));
    Plan.Statements statements =
        query.isDescribeType()
            ? statements(
                new PatternPlanner(scope.sharing(variable -> false), false, dataset, services))
            : null;
    return new Plan(
        root,
        variables,
        slots,
        scope.uses(),
        new Names(scope.variables(), query.getPrefixMapping()),
        statements);
  }

  private static Plan.Statements statements(PatternPlanner planner) {
    String pattern =
        planner.dataset().defaultGraphs() == null
            ? "?s ?p ?o"
            : "{ ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } }";
    Query query = QueryFactory.create("SELECT ?s ?p ?o { " + pattern + " }");
    return new Plan.Statements(
        planner.plan(query.getQueryPattern()), planner.scope().slots(query.getProjectVars()));
  }

  private static List<Var> resultVariables(Query query) {
    Set<Var> variables = new LinkedHashSet<>();
    if (query.isConstructType()) {
      VarUtils.addVarsTriples(variables, query.getConstructTemplate().getTriples());
    } else if (!query.isAskType()) {
      variables.addAll(query.getProjectVars());
    }
    return List.copyOf(variables);
  }

  static Operator subSelect(Query query, PatternPlanner outer) {
    Operator select = select(query, outer);
    if (query.hasLimit() || query.hasOffset()) {
      return HashProbe.once(select);
    }
    return query.hasGroupBy() ? HashProbe.over(select) : select;
  }

  private static Operator select(Query query, PatternPlanner outer) {
    boolean projects = query.isSelectType() && !query.isQueryResultStar();
    Set<Var> projected = projects ? Set.copyOf(query.getProjectVars()) : Set.of();
    PatternPlanner planner = projects ? outer.sharing(projected::contains) : outer;
    Operator result = solutions(query, planner);

    BitSet visible = result.signature().possible();
    if (projects) {
      visible = new BitSet();
      for (Var variable : query.getProjectVars()) {
        visible.set(planner.scope().slot(variable));
      }
    } else if (query.isDistinct()) {
      visible = planner.scope().useNamed(visible);
    }
    long offset = query.hasOffset() ? query.getOffset() : 0;
    long limit = query.hasLimit() ? query.getLimit() : Long.MAX_VALUE;
    long wanted = limit > Long.MAX_VALUE - offset ? Long.MAX_VALUE : offset + limit;
    result = orderAndDistinct(query, planner, result, visible, wanted);
    if (projects) {
      result = new Project(result, visible);
    }
    return query.hasOffset() || query.hasLimit() ? new Slice(result, offset, limit) : result;
  }

  /** The pattern with grouping, HAVING, trailing VALUES and select expressions. */
  private static Operator solutions(Query query, PatternPlanner planner) {
    Operator result = query.hasGroupBy() ? group(query, planner) : pattern(query, planner);
    VarExprList selected = query.getProject();
    // The standard hides select expressions from HAVING, where they could only be errors. Jena
    // shows them, and its users rely on that.
    boolean early =
        query.getHavingExprs().stream()
            .flatMap(having -> having.getVarsMentioned().stream())
            .anyMatch(selected::hasExpr);
    if (early) {
      result = extend(result, selected, planner, planner.scope());
    }
    result = planner.filter(result, query.getHavingExprs());
    if (query.hasValues()) {
      Operator values = planner.values(query.getValuesVariables(), query.getValuesData());
      result = Joins.join(List.of(result, values));
    }
    return early ? result : extend(result, selected, planner, planner.scope());
  }

  private static Operator pattern(Query query, PatternPlanner planner) {
    return query.getQueryPattern() == null ? Values.unit() : planner.plan(query.getQueryPattern());
  }

  private static Operator extend(
      Operator input, VarExprList list, PatternPlanner planner, Scope targetScope) {
    List<Var> targets = list.getVars().stream().filter(list::hasExpr).toList();
    if (targets.isEmpty()) {
      return input;
    }
    List<Expression> values =
        targets.stream().map(target -> planner.expression(list.getExpr(target))).toList();
    return new Extend(input, targetScope.slots(targets), values);
  }

  private static Operator group(Query query, PatternPlanner outer) {
    VarExprList keys = query.getGroupBy();
    PatternPlanner planner = outer;
    // In GROUP BY (STR(?x) AS ?x), the pattern's ?x is another variable than the key.
    Set<Var> shadowed = new LinkedHashSet<>(keys.getExprs().keySet());
    if (!shadowed.isEmpty() && query.getQueryPattern() != null) {
      shadowed.retainAll(PatternVars.vars(query.getQueryPattern()));
      planner = outer.sharing(variable -> !shadowed.contains(variable));
    }
    Operator input = extend(pattern(query, planner), keys, planner, outer.scope());
    List<Aggregate> aggregates = new ArrayList<>();
    for (ExprAggregator aggregate : query.getAggregators()) {
      Aggregator function = simplified(aggregate.getAggregator(), input, planner.scope());
      ExprList arguments = function.getExprList();
      BitSet visible =
          function instanceof AggCountDistinct
              ? Slots.union(
                  planner.scope().useNamed(input.signature().possible()),
                  Slots.of(outer.scope().slots(keys.getVars())))
              : new BitSet();
      aggregates.add(
          new Aggregate(
              outer.scope().slot(aggregate.getVar()),
              function,
              arguments == null || arguments.isEmpty()
                  ? null
                  : planner.expression(arguments.get(0)),
              Slots.array(visible)));
    }
    return new Group(input, outer.scope().slots(keys.getVars()), aggregates);
  }

  /** To count a variable that is always bound is to count solutions, which needs no terms. */
  private static Aggregator simplified(Aggregator function, Operator input, Scope scope) {
    boolean countsAll =
        function instanceof AggCountVar
            && function.getExprList().get(0) instanceof ExprVar variable
            && scope.isAmong(variable.asVar(), input.signature().certain());
    return countsAll ? new AggCount() : function;
  }

  private static Operator orderAndDistinct(
      Query query, PatternPlanner planner, Operator input, BitSet visible, long wanted) {
    if (!query.hasOrderBy()) {
      return query.isDistinct() ? new Distinct(input, visible) : input;
    }
    List<Expression> keys = new ArrayList<>();
    BitSet descending = new BitSet();
    for (SortCondition condition : query.getOrderBy()) {
      descending.set(keys.size(), condition.getDirection() == Query.ORDER_DESCENDING);
      keys.add(planner.expression(condition.getExpression()));
    }
    if (!query.isDistinct()) {
      return new Order(input, keys, descending, wanted);
    }
    return Slots.within(Expression.signatureOf(keys).mentioned(), visible)
        ? new Order(new Distinct(input, visible), keys, descending, wanted)
        : new Distinct(new Order(input, keys, descending, Long.MAX_VALUE), visible);
  }
}
