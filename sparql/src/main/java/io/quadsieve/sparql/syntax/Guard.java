package io.quadsieve.sparql.syntax;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.util.function.Supplier;

/** Turns a query that exhausts the stack or the heap into an error of that query alone. */
public final class Guard {
  private Guard() {}

  public static <T> T call(Supplier<T> work) {
    try {
      return work.get();
    } catch (StackOverflowError e) {
      throw tooDeep();
    } catch (OutOfMemoryError e) {
      throw new QuadsieveException(Fault.LIMIT, "The query needs more memory than the node has", e);
    }
  }

  public static QuadsieveException tooDeep() {
    return new QuadsieveException(
        Fault.LIMIT, "The query, or a regular expression in it, is nested too deeply");
  }
}
