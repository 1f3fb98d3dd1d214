package io.quadsieve.sparql.expression;

import io.quadsieve.core.term.Term;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.apache.jena.sparql.expr.E_Bound;
import org.apache.jena.sparql.expr.E_Datatype;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_GreaterThan;
import org.apache.jena.sparql.expr.E_GreaterThanOrEqual;
import org.apache.jena.sparql.expr.E_HasLang;
import org.apache.jena.sparql.expr.E_HasLangDir;
import org.apache.jena.sparql.expr.E_IsBlank;
import org.apache.jena.sparql.expr.E_IsIRI;
import org.apache.jena.sparql.expr.E_IsLiteral;
import org.apache.jena.sparql.expr.E_IsTriple;
import org.apache.jena.sparql.expr.E_IsURI;
import org.apache.jena.sparql.expr.E_Lang;
import org.apache.jena.sparql.expr.E_LangDir;
import org.apache.jena.sparql.expr.E_LessThan;
import org.apache.jena.sparql.expr.E_LessThanOrEqual;
import org.apache.jena.sparql.expr.E_NotEquals;
import org.apache.jena.sparql.expr.E_Regex;
import org.apache.jena.sparql.expr.E_Str;
import org.apache.jena.sparql.expr.E_StrStartsWith;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction;
import org.apache.jena.sparql.expr.ExprFunctionOp;
import org.apache.jena.sparql.expr.NodeValue;
import org.jspecify.annotations.Nullable;

/**
 * Finds the expressions that a range of sorted terms all answer alike. Such an expression asks of
 * its variable only the kind, the language and the datatype, or compares its text with constants.
 * Those constants give the <em>cuts</em>: among IRIs, blank nodes or strings of one language, the
 * result can change only at the first text that is not below a cut.
 */
public final class TextCuts {
  private static final int MOST_CUTS = 8;
  private static final int LONGEST_CONSTANT = 1 << 10;

  /** UTF-8 has no such byte, so a prefix with it is above all texts that have the prefix. */
  private static final byte ABOVE_ALL = (byte) 0xFF;

  private static final Set<Class<?>> IGNORE_TEXT =
      Set.of(
          E_Bound.class,
          E_Datatype.class,
          E_HasLang.class,
          E_HasLangDir.class,
          E_IsBlank.class,
          E_IsIRI.class,
          E_IsLiteral.class,
          E_IsTriple.class,
          E_IsURI.class,
          E_Lang.class,
          E_LangDir.class);

  private static final Set<Class<?>> COMPARISONS =
      Set.of(
          E_Equals.class,
          E_NotEquals.class,
          E_LessThan.class,
          E_LessThanOrEqual.class,
          E_GreaterThan.class,
          E_GreaterThanOrEqual.class);

  private final List<byte[]> cuts = new ArrayList<>();

  private TextCuts() {}

  /** The cuts in rising order, or null if the expression reads more of a term than they tell. */
  public static @Nullable List<byte[]> of(Expr expression) {
    TextCuts found = new TextCuts();
    if (!found.gather(expression)) {
      return null;
    }
    found.cuts.sort(Arrays::compareUnsigned);
    return found.cuts;
  }

  private boolean gather(Expr expression) {
    if (!(expression instanceof ExprFunction call) || call instanceof ExprFunctionOp) {
      return expression instanceof NodeValue;
    }
    List<Expr> arguments = call.getArgs();
    if ((IGNORE_TEXT.contains(call.getClass()) && arguments.get(0).isVariable())
        || (arguments.size() == 2 && cut(call, arguments.get(0), arguments.get(1)))) {
      return cuts.size() <= MOST_CUTS;
    }
    for (Expr argument : arguments) {
      if (!gather(argument)) {
        return false;
      }
    }
    return true;
  }

  private boolean cut(ExprFunction call, Expr left, Expr right) {
    boolean compares = COMPARISONS.contains(call.getClass());
    Term constant =
        isText(left) ? constant(right) : compares && isText(right) ? constant(left) : null;
    if (constant == null) {
      return false;
    }
    byte[] text =
        Arrays.copyOfRange(constant.encoded(), constant.valueStart(), constant.valueEnd());
    if (call instanceof E_Regex) {
      LiteralSearch search = LiteralSearch.of(constant.value(), "");
      return search != null
          && search.atStart()
          && addCuts(Arrays.copyOfRange(text, 1, 1 + search.part().size()), search.atEnd());
    }
    return (compares || call instanceof E_StrStartsWith) && addCuts(text, compares);
  }

  /** Cuts out the texts that start so, or with {@code whole} the one that is so. */
  private boolean addCuts(byte[] text, boolean whole) {
    byte[] after = Arrays.copyOf(text, text.length + 1);
    after[text.length] = whole ? 0 : ABOVE_ALL;
    return cuts.addAll(List.of(text, after));
  }

  private static boolean isText(Expr operand) {
    return (operand instanceof E_Str text ? text.getArg() : operand).isVariable();
  }

  /** A typed literal is left out, since its value need not be its text. */
  private static @Nullable Term constant(Expr operand) {
    Term term = operand instanceof NodeValue value ? Term.of(value.asNode()) : null;
    return term == null
            || term.kind() == Term.Kind.TYPED
            || term.kind() == Term.Kind.TRIPLE
            || term.encoded().length > LONGEST_CONSTANT
        ? null
        : term;
  }
}
