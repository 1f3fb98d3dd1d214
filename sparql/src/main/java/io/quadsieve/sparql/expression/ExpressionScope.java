package io.quadsieve.sparql.expression;

import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.ExprFunctionOp;

/** What the compiler of an expression needs to know of the query around it. */
public interface ExpressionScope {
  /** The number under which {@link Bindings} will know this variable. */
  int slot(Var variable);

  /** The number under which {@link Bindings} will know the body of this EXISTS or NOT EXISTS. */
  int exists(ExprFunctionOp exists);

  /** Reports something that the query asks for and will not get, such as an unknown function. */
  void warn(String message);
}
