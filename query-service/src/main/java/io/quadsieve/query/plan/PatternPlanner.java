package io.quadsieve.query.plan;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.term.Term;
import io.quadsieve.query.expression.Expression;
import io.quadsieve.query.operator.Extend;
import io.quadsieve.query.operator.HashProbe;
import io.quadsieve.query.operator.LeftJoin;
import io.quadsieve.query.operator.Minus;
import io.quadsieve.query.operator.Union;
import io.quadsieve.query.operator.Values;
import io.quadsieve.query.pruning.Position;
import io.quadsieve.query.pruning.Requirement;
import io.quadsieve.query.pruning.TriplePattern;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.query.runtime.Slots;
import io.quadsieve.query.scan.BasicPattern;
import io.quadsieve.query.scan.Branch;
import io.quadsieve.query.scan.GraphBlock;
import io.quadsieve.query.scan.UnionScan;
import io.quadsieve.query.service.Service;
import io.quadsieve.query.service.ServiceClient;
import io.quadsieve.sparql.dataset.DatasetDescription;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.sparql.algebra.AlgebraGenerator;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.op.OpBGP;
import org.apache.jena.sparql.algebra.op.OpExtend;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpGraph;
import org.apache.jena.sparql.algebra.op.OpJoin;
import org.apache.jena.sparql.algebra.op.OpLabel;
import org.apache.jena.sparql.algebra.op.OpLeftJoin;
import org.apache.jena.sparql.algebra.op.OpMinus;
import org.apache.jena.sparql.algebra.op.OpPath;
import org.apache.jena.sparql.algebra.op.OpSequence;
import org.apache.jena.sparql.algebra.op.OpTable;
import org.apache.jena.sparql.algebra.op.OpUnion;
import org.apache.jena.sparql.core.TriplePath;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.syntax.Element;
import org.apache.jena.sparql.syntax.ElementMinus;
import org.apache.jena.sparql.syntax.ElementService;
import org.apache.jena.sparql.syntax.ElementSubQuery;
import org.apache.jena.sparql.syntax.PatternVars;
import org.apache.jena.sparql.util.Context;
import org.jspecify.annotations.Nullable;

/**
 * Plans graph patterns from ARQ's algebra as it is first generated. ARQ's optimizer is left out: it
 * changes some answers, and would bring in property functions.
 *
 * @param inGraph whether the patterns stand inside a GRAPH block
 */
record PatternPlanner(
    Scope scope, boolean inGraph, DatasetDescription dataset, ServiceClient services) {

  PatternPlanner sharing(Predicate<Var> shared) {
    return new PatternPlanner(scope.sharing(shared), inGraph, dataset, services);
  }

  Operator plan(Element element) {
    return plan(new Generator().generate(element));
  }

  private Operator plan(Op op) {
    if (op instanceof OpJoin
        || op instanceof OpSequence
        || op instanceof OpBGP
        || op instanceof OpPath) {
      return join(op);
    }
    if (op instanceof OpFilter filter) {
      return filter(plan(filter.getSubOp()), filter.getExprs().getList());
    }
    if (op instanceof OpUnion union) {
      return union(union);
    }
    if (op instanceof OpLeftJoin leftJoin) {
      return leftJoin(leftJoin);
    }
    if (op instanceof OpMinus minus) {
      return new Minus(plan(minus.getLeft()), branch(plan(minus.getRight())));
    }
    if (op instanceof OpExtend extend) {
      return extend(extend);
    }
    if (op instanceof OpGraph graph) {
      Operator inner = new PatternPlanner(scope, true, dataset, services).plan(graph.getSubOp());
      return GraphBlock.named(scope.position(graph.getNode()), inner, Requirements.of(inner));
    }
    if (op instanceof OpTable table) {
      List<Binding> rows = new ArrayList<>();
      table.getTable().rows().forEachRemaining(rows::add);
      return values(table.getTable().getVars(), rows);
    }
    if (op instanceof OpLabel label && label.getObject() instanceof ElementSubQuery select) {
      return Planner.subSelect(select.getQuery(), this);
    }
    if (op instanceof OpLabel label && label.getObject() instanceof ElementService service) {
      List<Var> variables =
          PatternVars.vars(service.getElement()).stream()
              .filter(each -> Var.isNamedVar(each))
              .toList();
      return HashProbe.once(new Service(service, variables, scope.slots(variables), services));
    }
    throw new QuadsieveException(Fault.BAD_INPUT, "Not part of SPARQL 1.1: " + op.getName());
  }

  private Operator join(Op root) {
    Conjunction conjunction = new Conjunction(this);
    Deque<Op> pending = new ArrayDeque<>(List.of(root));
    while (!pending.isEmpty()) {
      Op op = pending.pop();
      if (op instanceof OpJoin join) {
        pending.push(join.getRight());
        pending.push(join.getLeft());
      } else if (op instanceof OpSequence sequence) {
        pending.addAll(sequence.getElements());
      } else if (op instanceof OpBGP pattern) {
        pattern.getPattern().forEach(conjunction::add);
      } else if (op instanceof OpPath path) {
        TriplePath triple = path.getTriplePath();
        conjunction.add(triple.getSubject(), triple.getPath(), triple.getObject());
      } else {
        conjunction.add(plan(op));
      }
    }
    return conjunction.build();
  }

  /** The operands that match these triples in the active graph. */
  List<Operator> match(List<Triple> triples) {
    List<TriplePattern> patterns = triples.stream().map(this::pattern).toList();
    Term sole = dataset.soleDefaultGraph();
    if (patterns.isEmpty() || (!inGraph && sole == null)) {
      return patterns.stream().<Operator>map(UnionScan::new).toList();
    }
    Operator basic = new BasicPattern(patterns, List.of());
    return List.of(
        inGraph
            ? basic
            : GraphBlock.ofDefault(
                new Position(Node.ANY, -1, sole), basic, Requirements.of(basic)));
  }

  private TriplePattern pattern(Triple triple) {
    return new TriplePattern(
        scope.position(triple.getSubject()),
        scope.position(triple.getPredicate()),
        scope.position(triple.getObject()));
  }

  private Operator union(OpUnion root) {
    Deque<Op> branches = new ArrayDeque<>();
    Op op = root;
    for (; op instanceof OpUnion union; op = union.getLeft()) {
      branches.push(union.getRight());
    }
    branches.push(op);
    List<Operator> planned = new ArrayList<>();
    for (Op each : branches) {
      planned.add(branch(plan(each)));
    }
    return new Union(planned);
  }

  private Operator leftJoin(OpLeftJoin op) {
    Operator left = plan(op.getLeft());
    Operator right = plan(op.getRight());
    List<Expression> conditions = new ArrayList<>();
    if (op.getExprs() != null) {
      for (Expr conjunct : ExprList.splitConjunction(op.getExprs())) {
        Expression condition = expression(conjunct);
        if (Joins.isMovable(condition, right)) {
          right = Joins.filter(right, conjunct, condition, scope);
        } else {
          conditions.add(condition);
        }
      }
    }
    return new LeftJoin(left, branch(right), conditions);
  }

  private Operator extend(OpExtend root) {
    Deque<OpExtend> run = new ArrayDeque<>();
    Op op = root;
    for (; op instanceof OpExtend extend; op = extend.getSubOp()) {
      run.push(extend);
    }
    Operator input = plan(op);
    List<Var> targets = new ArrayList<>();
    List<Expression> values = new ArrayList<>();
    for (OpExtend extend : run) {
      for (Var target : extend.getVarExprList().getVars()) {
        Expr value = extend.getVarExprList().getExpr(target);
        if (values.isEmpty() && value instanceof NodeValue constant) {
          // As a row of constants it prunes, and is known to be bound.
          Operator row = Joins.oneOf(scope.slot(target), List.of(constant.asNode()));
          input = Joins.join(List.of(row, input));
        } else {
          targets.add(target);
          values.add(expression(value));
        }
      }
    }
    return values.isEmpty() ? input : new Extend(input, scope.slots(targets), values);
  }

  Operator values(List<Var> variables, List<Binding> bindings) {
    List<@Nullable Term[]> rows = new ArrayList<>(bindings.size());
    for (Binding binding : bindings) {
      @Nullable Term[] row = new Term[variables.size()];
      for (int i = 0; i < row.length; i++) {
        Node node = binding.get(variables.get(i));
        row[i] = node == null ? null : Term.of(node);
      }
      rows.add(row);
    }
    return new Values(scope.slots(variables), rows);
  }

  Operator filter(Operator input, List<Expr> conditions) {
    Operator result = input;
    for (Expr conjunct : ExprList.splitConjunction(new ExprList(conditions))) {
      result = Joins.filter(result, conjunct, expression(conjunct), scope);
    }
    return result;
  }

  Expression expression(Expr source) {
    return Expression.compile(source, scope::slot, body -> HashProbe.over(branch(plan(body))));
  }

  /** Makes a part that need not match skippable in the graphs where it cannot. */
  Operator branch(Operator operator) {
    if (!inGraph) {
      return operator;
    }
    Requirement requirement = Requirements.of(operator);
    return requirement.equals(Requirement.NOTHING)
        ? operator
        : new Branch(operator, new Requirement.Within(Slots.of(), requirement));
  }

  /** Leaves sub-selects and SERVICE as they were written. */
  private static final class Generator extends AlgebraGenerator {
    Generator() {
      super(Context.emptyContext());
    }

    Op generate(Element element) {
      return compileElement(element);
    }

    @Override
    protected Op compileElementSubquery(ElementSubQuery select) {
      return OpLabel.create(select, OpTable.unit());
    }

    @Override
    protected Op compileElementService(ElementService service) {
      return OpLabel.create(service, OpTable.unit());
    }

    @Override
    protected Op compileElementMinus(Op current, ElementMinus minus) {
      return OpMinus.create(current, compileElement(minus.getMinusElement()));
    }
  }
}
