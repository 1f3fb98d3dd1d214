package io.quadsieve.sparql.expression;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.TextValue;
import io.quadsieve.sparql.value.Value;
import java.util.List;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction;
import org.apache.jena.sparql.expr.ExprFunctionOp;
import org.jspecify.annotations.Nullable;

/** A compiled expression. Immutable, and so fit for a plan that many queries share. */
public final class Expression {
  /** The scope of an expression that belongs to no query. */
  private static final class Unattached implements ExpressionScope {
    private boolean warned;

    @Override
    public int slot(Var variable) {
      return 0;
    }

    @Override
    public int exists(ExprFunctionOp exists) {
      return 0;
    }

    @Override
    public void warn(String message) {
      warned = true;
    }
  }

  private final Calculation computation;
  private final int[] slots;
  private final boolean hasExists;
  private final boolean deterministic;
  private final @Nullable List<byte[]> cuts;

  private Expression(Expr source, ExpressionScope scope) {
    ExpressionCompiler compiler = new ExpressionCompiler(scope);
    computation = compiler.compile(source);
    slots = compiler.slots();
    hasExists = compiler.sawExists();
    deterministic = isDeterministic(source);
    cuts = deterministic && slots.length == 1 ? TextCuts.of(source) : null;
  }

  /**
   * Compiles an expression, and computes the parts of it that need no row.
   *
   * @throws QuadsieveException if it calls Java or a script, or gives a function the wrong number
   *     of arguments
   */
  public static Expression compile(Expr source, ExpressionScope scope) {
    return new Expression(source, scope);
  }

  /** The value of an expression that needs no row; null if it needs one or is an error. */
  public static @Nullable Term constant(Expr source) {
    Unattached scope = new Unattached();
    // Replacing an expression by its value would lose its warning.
    return new ExpressionCompiler(scope).compile(source) instanceof Calculation.Fixed fixed
            && !scope.warned
        ? fixed.term(NoRow.INSTANCE)
        : null;
  }

  /** Whether the same row always gives the same result. Bodies of EXISTS are not looked at. */
  public static boolean isDeterministic(Expr source) {
    if (!(source instanceof ExprFunction call) || source instanceof ExprFunctionOp) {
      return true;
    }
    return FunctionLibrary.isDeterministic(call)
        && call.getArgs().stream().allMatch(Expression::isDeterministic);
  }

  /** Whether the same row always gives the same result. Bodies of EXISTS are not looked at. */
  public boolean isDeterministic() {
    return deterministic;
  }

  /** Whether the effective boolean value is true. An error is not. */
  public boolean holds(Bindings row) {
    BooleanValue truth = computation.truth(row);
    return truth != null && truth.isTrue();
  }

  /** Null for a type error. */
  public @Nullable Value value(Bindings row) {
    Value value = computation.on(row);
    if (value instanceof TextValue text && variableSlot() < 0) {
      row.checkSize(text.size());
    }
    return value;
  }

  /** Null for a type error. */
  public @Nullable Term term(Bindings row) {
    Term term = computation.term(row);
    if (term != null && variableSlot() < 0) {
      row.checkSize(term.encoded().length);
    }
    return term;
  }

  /** The slots that it mentions outside the bodies of EXISTS, each once. */
  public int[] slots() {
    return slots.clone();
  }

  public boolean hasExists() {
    return hasExists;
  }

  /** Its {@link TextCuts}, if it has one variable and no other input. Do not write to them. */
  public @Nullable List<byte[]> cuts() {
    return cuts;
  }

  /** The slot, if this is nothing but one variable; else -1. */
  public int variableSlot() {
    return computation instanceof Calculation.SlotRead variable ? variable.slot() : -1;
  }
}
