package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.budget.Preparation;
import io.quadsieve.sparql.plan.Formula;
import io.quadsieve.sparql.plan.Modifier;
import io.quadsieve.sparql.plan.Plan;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.Unpack;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.E_Bound;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction;
import org.apache.jena.sparql.expr.ExprFunction1;
import org.apache.jena.sparql.expr.ExprTransformSubstitute;
import org.apache.jena.sparql.expr.ExprTransformer;
import org.jspecify.annotations.Nullable;

/** Moves each filter as close to the data as leaves its meaning alone. */
final class FilterPushdown {
  /** A filter stays above a union that its copies would bring to more nodes than this. */
  private static final int LARGEST_UNION = 50_000;

  private static final int FILTER_BYTES = 24;

  /** Whether the row of an enclosing EXISTS or LATERAL may have put a term in a slot. */
  private final IntPredicate mayBeOuter;

  private FilterPushdown(IntPredicate mayBeOuter) {
    this.mayBeOuter = mayBeOuter;
  }

  static Plan apply(Plan plan) {
    return new FilterPushdown(slot -> false).rewrite(plan);
  }

  /** Puts one condition into a part of a plan, whatever encloses that. */
  static Plan push(Plan input, Formula condition) {
    return new FilterPushdown(slot -> true).place(input, condition);
  }

  private FilterPushdown rightOf(Plan.Binary join) {
    return join instanceof Plan.Exists || join instanceof Plan.Lateral
        ? new FilterPushdown(mayBeOuter.or(slot -> join.left().possible().has(slot)))
        : this;
  }

  private Plan rewrite(Plan plan) {
    Plan result =
        plan instanceof Plan.Binary both
            ? both.with(
                rewrite(both.left()), rightOf(both).rewrite(both.right()), both.conditions())
            : plan.map(this::rewrite);
    if (result instanceof Plan.Filter filter) {
      return place(filter.input(), filter.condition());
    }
    if (result instanceof Plan.Binary join && !join.conditions().isEmpty()) {
      Plan right = join.right();
      List<Formula> kept = new ArrayList<>();
      Slots onlyRight = right.mentioned().minus(join.left().possible());
      for (Formula condition : join.conditions()) {
        if (condition.isDeterministic()
            && (join.left().equals(Plan.Values.UNIT)
                || condition.slots().within(right.certain().plus(onlyRight)))) {
          right = rightOf(join).place(right, condition);
        } else {
          kept.add(condition);
        }
      }
      return join.with(join.left(), right, kept);
    }
    if (result instanceof Plan.InGraph block) {
      return liftOuterTests(block);
    }
    return result instanceof Plan.Join ? hoist(result.inputs()) : result;
  }

  /** A filter on the row of an enclosing EXISTS or LATERAL joins with all graphs at once. */
  private static Plan liftOuterTests(Plan.InGraph block) {
    if (!(block.input() instanceof Plan.Filter filter) || !filter.condition().isDeterministic()) {
      return block;
    }
    Formula condition = filter.condition();
    Plan rest = liftOuterTests((Plan.InGraph) block.on(filter.input()));
    return condition.slots().within(filter.possible())
            || condition.slots().minus(filter.certain()).meets(block.own())
        ? putBack(rest, filter)
        : filter.on(rest);
  }

  private static Plan putBack(Plan lifted, Plan.Filter filter) {
    return lifted.map(
        input -> lifted instanceof Plan.InGraph ? filter.on(input) : putBack(input, filter));
  }

  /** Whether {@code part} alone decides what these variables hold in its join with the others. */
  static boolean settles(Plan part, Slots slots, List<Plan> all) {
    Slots unsure = slots.minus(part.certain());
    return slots.within(part.possible())
        && all.stream().filter(each -> each.possible().meets(unsure)).count() <= 1;
  }

  /**
   * Moves a condition on variables that may be unbound past what does not bind them, or is null.
   */
  private @Nullable Plan sink(Plan input, Formula condition) {
    if (input instanceof Plan.Filter filter) {
      Plan lower = sink(filter.input(), condition);
      return lower == null ? null : filter.on(lower);
    }
    Slots slots = condition.slots();
    if (input instanceof Plan.Join) {
      List<Plan> operands = new ArrayList<>(input.inputs());
      for (int i = 0; i < operands.size(); i++) {
        if (settles(operands.get(i), slots, operands)) {
          operands.set(i, place(operands.get(i), condition));
          return new Plan.Join(operands);
        }
      }
    }
    if (input instanceof Plan.Binary join
        && slots.within(join.left().possible())
        && !slots.minus(join.left().certain()).meets(join.right().possible())) {
      return join.with(place(join.left(), condition), join.right(), join.conditions());
    }
    if (!(input instanceof Plan.Extend extend)) {
      return null;
    }
    Formula earlier = slots.has(extend.target()) ? withoutTarget(condition, extend) : condition;
    return earlier == null ? null : extend.on(place(extend.input(), earlier));
  }

  /**
   * The condition with the BIND's expression in place of its variable, or null. The expression is
   * then worked out twice, so ranges of ids must be able to answer it. A variable of an outer row
   * keeps its term where the expression is an error, so the expression cannot stand for it.
   */
  private @Nullable Formula withoutTarget(Formula condition, Plan.Extend extend) {
    Formula value = extend.value();
    if (condition.variables().size() != 1
        || !(value.expr() instanceof ExprFunction1 call)
        || !call.getArg().isVariable()
        || !value.isDeterministic()
        || extend.input().possible().has(extend.target())
        || mayBeOuter.test(extend.target())
        || asksWhetherBound(condition.expr())) {
      return null;
    }
    Var target = condition.variables().keySet().iterator().next();
    Formula inlined =
        value.part(
            ExprTransformer.transform(new ExprTransformSubstitute(target, call), condition.expr()));
    return inlined.testsRanges() ? inlined : null;
  }

  /** Only BOUND tells an unbound variable from an error. */
  private static boolean asksWhetherBound(Expr expr) {
    return expr instanceof E_Bound
        || (expr instanceof ExprFunction call
            && call.getArgs().stream().anyMatch(FilterPushdown::asksWhetherBound));
  }

  /** Lifts filters off the operands for a moment, so that their patterns merge into one. */
  private Plan hoist(List<Plan> operands) {
    List<Formula> conditions = new ArrayList<>();
    List<Plan> bare = new ArrayList<>();
    for (Plan operand : operands) {
      Plan rest = operand;
      for (;
          rest instanceof Plan.Filter filter && isMovable(filter.condition(), filter.input());
          rest = filter.input()) {
        conditions.add(filter.condition());
      }
      bare.add(rest);
    }
    Plan result = Plan.Join.of(bare);
    for (Formula condition : conditions) {
      result = place(result, condition);
    }
    return result;
  }

  /** Whether the condition depends on nothing but terms that {@code input} always binds. */
  static boolean isMovable(Formula condition, Plan input) {
    return condition.slots().within(input.certain()) && condition.isDeterministic();
  }

  private static long size(Plan plan) {
    Preparation.step();
    long size = plan instanceof Plan.Filter filter ? size(filter.condition().expr()) : 1;
    for (Plan input : plan.inputs()) {
      size += size(input);
    }
    return size;
  }

  private static long size(Expr expr) {
    long size = 1;
    if (expr instanceof ExprFunction call) {
      for (int i = 1; i <= call.numArgs(); i++) {
        size += size(call.getArg(i));
      }
    }
    return size;
  }

  private Plan place(Plan input, Formula condition) {
    if (!isMovable(condition, input)) {
      Plan lower =
          condition.isDeterministic() && condition.slots().within(input.possible())
              ? sink(input, condition)
              : null;
      return lower == null ? new Plan.Filter(input, condition) : lower;
    }
    if (input instanceof Plan.Union) {
      return size(input) + input.inputs().size() * size(condition.expr()) > LARGEST_UNION
          ? new Plan.Filter(input, condition)
          : input.map(branch -> place(branch, condition));
    }
    if (input instanceof Plan.Join) {
      List<Plan> operands = new ArrayList<>(input.inputs());
      boolean placed = false;
      for (int i = 0; i < operands.size(); i++) {
        if (isMovable(condition, operands.get(i))) {
          operands.set(i, place(operands.get(i), condition));
          Preparation.keep(FILTER_BYTES);
          placed = true;
        }
      }
      return placed ? new Plan.Join(operands) : new Plan.Filter(input, condition);
    }
    if (input instanceof Plan.Binary binary && isMovable(condition, binary.left())) {
      return binary.with(place(binary.left(), condition), binary.right(), binary.conditions());
    }
    if (input instanceof Plan.Unary unary
        && !(input instanceof Modifier.Slice)
        && !(input instanceof Plan.Sealed)
        && !(input instanceof Unpack)
        && !(input instanceof Modifier.Aggregate all && all.keys().isEmpty())
        && isMovable(condition, unary.input())) {
      Plan lower = place(unary.input(), condition);
      // Of two filters in one place, the one that ranges of ids can answer goes first.
      boolean waits =
          unary instanceof Plan.Filter earlier
              && earlier.condition().testsRanges()
              && !condition.testsRanges()
              && lower instanceof Plan.Filter own
              && own.input().equals(unary.input());
      return waits ? new Plan.Filter(input, condition) : unary.on(lower);
    }
    return new Plan.Filter(input, condition);
  }
}
