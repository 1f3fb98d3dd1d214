package io.quadsieve.sparql.expression;

import static io.quadsieve.sparql.expression.FunctionDefinition.binary;
import static io.quadsieve.sparql.expression.FunctionDefinition.nullary;
import static io.quadsieve.sparql.expression.FunctionDefinition.unary;
import static io.quadsieve.sparql.expression.FunctionDefinition.variadic;
import static io.quadsieve.sparql.expression.FunctionTable.AFN;
import static io.quadsieve.sparql.expression.FunctionTable.FN;
import static io.quadsieve.sparql.expression.FunctionTable.MATH;

import io.quadsieve.sparql.value.FloatingValue;
import io.quadsieve.sparql.value.IntegerValue;
import io.quadsieve.sparql.value.NumberValue;
import io.quadsieve.sparql.value.NumericOperations;
import io.quadsieve.sparql.value.NumericOperations.Rounding;
import io.quadsieve.sparql.value.TimeOperations;
import io.quadsieve.sparql.value.Value;
import java.math.BigInteger;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import org.apache.jena.sparql.expr.E_Add;
import org.apache.jena.sparql.expr.E_Divide;
import org.apache.jena.sparql.expr.E_Multiply;
import org.apache.jena.sparql.expr.E_NumAbs;
import org.apache.jena.sparql.expr.E_NumCeiling;
import org.apache.jena.sparql.expr.E_NumFloor;
import org.apache.jena.sparql.expr.E_NumRound;
import org.apache.jena.sparql.expr.E_OpNumericIntegerDivide;
import org.apache.jena.sparql.expr.E_OpNumericMod;
import org.apache.jena.sparql.expr.E_Random;
import org.apache.jena.sparql.expr.E_Subtract;
import org.apache.jena.sparql.expr.E_UnaryMinus;
import org.apache.jena.sparql.expr.E_UnaryPlus;
import org.jspecify.annotations.Nullable;

/** The arithmetic operators, and the functions on numbers. */
final class NumberFunctions {
  /** A power with more bits than this is beyond any integer value, and is not worked out. */
  private static final int MOST_POWER_BITS = 1 << 17;

  private NumberFunctions() {}

  static void addTo(FunctionTable table) {
    table.add(E_Add.class, operator(NumericOperations::add, TimeOperations::add));
    table.add(E_Subtract.class, operator(NumericOperations::subtract, TimeOperations::subtract));
    table.add(E_Multiply.class, operator(NumericOperations::multiply, TimeOperations::multiply));
    table.add(E_Divide.class, operator(NumericOperations::divide, TimeOperations::divide));
    table.add(E_UnaryMinus.class, unary(NumberValue.class, NumericOperations::negate));
    table.add(E_UnaryPlus.class, unary(NumberValue.class, NumericOperations::plus));
    table.add(
        E_OpNumericMod.class,
        binary(NumberValue.class, NumericOperations::remainder),
        FN + "numeric-mod");
    table.add(
        E_OpNumericIntegerDivide.class,
        binary(NumberValue.class, NumericOperations::divideToInteger),
        FN + "numeric-integer-divide");
    table.add(E_NumAbs.class, unary(NumberValue.class, NumericOperations::abs), FN + "abs");
    table.add(E_NumCeiling.class, rounding(Rounding.CEILING, 1), FN + "ceiling");
    table.add(E_NumFloor.class, rounding(Rounding.FLOOR, 1), FN + "floor");
    table.add(E_NumRound.class, rounding(Rounding.NEAREST, 2), FN + "round");
    table.add(rounding(Rounding.HALF_TO_EVEN, 2), FN + "round-half-to-even");
    table.add(
        E_Random.class, nullary(row -> FloatingValue.of(ThreadLocalRandom.current().nextDouble())));

    table.add(nullary(row -> FloatingValue.of(Math.PI)), MATH + "pi", AFN + "pi");
    table.add(nullary(row -> FloatingValue.of(Math.E)), AFN + "e");
    table.add(real(Math::sqrt), MATH + "sqrt", AFN + "sqrt");
    table.add(real(Math::exp), MATH + "exp");
    table.add(real(Math::log), MATH + "log");
    table.add(real(Math::log10), MATH + "log10");
    table.add(real(Math::sin), MATH + "sin");
    table.add(real(Math::cos), MATH + "cos");
    table.add(real(Math::tan), MATH + "tan");
    table.add(real(Math::asin), MATH + "asin");
    table.add(real(Math::acos), MATH + "acos");
    table.add(real(Math::atan), MATH + "atan");
    table.add(
        binary(
            NumberValue.class, (y, x) -> FloatingValue.of(Math.atan2(y.toDouble(), x.toDouble()))),
        MATH + "atan2");
    table.add(binary(NumberValue.class, NumberFunctions::power), MATH + "pow");
    table.add(
        unary(NumberValue.class, exponent -> power(IntegerValue.of(10), exponent)), MATH + "exp10");
  }

  private static FunctionDefinition operator(
      BiFunction<NumberValue, NumberValue, @Nullable Value> onNumbers,
      BiFunction<Value, Value, @Nullable Value> onTimes) {
    return binary(
        Value.class,
        (left, right) ->
            left instanceof NumberValue first && right instanceof NumberValue second
                ? onNumbers.apply(first, second)
                : onTimes.apply(left, right));
  }

  private static FunctionDefinition real(DoubleUnaryOperator function) {
    return unary(
        NumberValue.class, number -> FloatingValue.of(function.applyAsDouble(number.toDouble())));
  }

  private static FunctionDefinition rounding(Rounding rounding, int mostArguments) {
    return variadic(
        1,
        mostArguments,
        (arguments, row) -> {
          Value places = arguments.length > 1 ? arguments[1] : IntegerValue.of(0);
          return arguments[0] instanceof NumberValue number && places instanceof IntegerValue count
              ? NumericOperations.round(number, (long) count.toDouble(), rounding)
              : null;
        });
  }

  /** A whole power of an integer is an exact integer, as in Jena. */
  private static @Nullable Value power(NumberValue base, NumberValue exponent) {
    double x = base.toDouble();
    double y = exponent.toDouble();
    if (base instanceof IntegerValue integer && exponent instanceof IntegerValue && y >= 0) {
      BigInteger whole = integer.toBigInteger();
      if (y * whole.abs().bitLength() <= MOST_POWER_BITS) {
        return IntegerValue.of(whole.pow((int) y));
      }
      return Math.abs(x) == 1 ? IntegerValue.of((long) Math.pow(x, y)) : null;
    }
    // IEEE 754 makes these 1, where Java gives NaN.
    boolean one = x == 1 || (x == -1 && Double.isInfinite(y));
    return FloatingValue.of(one ? 1 : Math.pow(x, y));
  }
}
