package io.quadsieve.sparql.expression;

import java.util.HashMap;
import java.util.Map;
import org.apache.jena.sparql.expr.E_Function;
import org.apache.jena.sparql.expr.E_If;
import org.apache.jena.sparql.expr.ExprFunction;
import org.jspecify.annotations.Nullable;

/** Functions by the class that ARQ's parser gives a keyword, and by IRI. */
final class FunctionTable {
  static final String FN = "http://www.w3.org/2005/xpath-functions#";
  static final String MATH = "http://www.w3.org/2005/xpath-functions/math#";
  static final String AFN = "http://jena.apache.org/ARQ/function#";

  /** Jena still accepts the namespace that it had before it moved to Apache. */
  private static final String OLD_AFN = "http://jena.hpl.hp.com/ARQ/function#";

  private final Map<Class<?>, FunctionDefinition> byKeyword = new HashMap<>();
  private final Map<String, FunctionDefinition> byIri = new HashMap<>();

  void add(Class<? extends ExprFunction> keyword, FunctionDefinition function, String... iris) {
    byKeyword.put(keyword, function);
    add(function, iris);
  }

  void add(FunctionDefinition function, String... iris) {
    for (String iri : iris) {
      byIri.put(iri, function);
      byIri.put(iri.replace(AFN, OLD_AFN), function);
    }
  }

  @Nullable FunctionDefinition find(ExprFunction call) {
    if (call instanceof E_Function) {
      return byIri.get(call.getFunctionIRI());
    }
    // For IF, one of the parsers makes a deprecated subclass.
    return byKeyword.get(call instanceof E_If ? E_If.class : call.getClass());
  }
}
