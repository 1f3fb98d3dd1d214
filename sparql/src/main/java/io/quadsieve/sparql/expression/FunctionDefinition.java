package io.quadsieve.sparql.expression;

import io.quadsieve.sparql.value.Value;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A function or operator: how many arguments it takes, and how to make a computation of theirs. The
 * factories are for functions that are an error if an argument is one, or is of another class.
 */
record FunctionDefinition(int fewest, int most, Function<List<Calculation>, Calculation> binder) {
  static final int ANY_NUMBER = Integer.MAX_VALUE;

  /** The body of a function that takes its arguments as an array. */
  @FunctionalInterface
  interface Body {
    @Nullable Value apply(Value[] arguments, Bindings row);
  }

  static FunctionDefinition nullary(Calculation body) {
    return new FunctionDefinition(0, 0, arguments -> body);
  }

  static <T extends Value> FunctionDefinition unary(
      Class<T> type, Function<T, @Nullable Value> body) {
    return new FunctionDefinition(
        1,
        1,
        arguments -> {
          Calculation argument = arguments.get(0);
          return row -> {
            Value value = argument.on(row);
            return type.isInstance(value) ? body.apply(type.cast(value)) : null;
          };
        });
  }

  static <T extends Value> FunctionDefinition binary(
      Class<T> type, BiFunction<T, T, @Nullable Value> body) {
    return new FunctionDefinition(
        2,
        2,
        arguments -> {
          Calculation left = arguments.get(0);
          Calculation right = arguments.get(1);
          return row -> {
            Value first = left.on(row);
            Value second = type.isInstance(first) ? right.on(row) : null;
            return type.isInstance(second) ? body.apply(type.cast(first), type.cast(second)) : null;
          };
        });
  }

  static FunctionDefinition variadic(int fewest, int most, Body body) {
    return new FunctionDefinition(fewest, most, arguments -> strictCall(arguments, body));
  }

  static Calculation strictCall(List<Calculation> arguments, Body body) {
    Calculation[] parts = arguments.toArray(Calculation[]::new);
    return row -> {
      Value[] values = new Value[parts.length];
      for (int i = 0; i < parts.length; i++) {
        Value value = parts[i].on(row);
        if (value == null) {
          return null;
        }
        values[i] = value;
      }
      return body.apply(values, row);
    };
  }

  String describeArity() {
    String count =
        fewest == most
            ? String.valueOf(fewest)
            : most == ANY_NUMBER ? fewest + " or more" : fewest + " to " + most;
    return count + (most == 1 ? " argument" : " arguments");
  }
}
