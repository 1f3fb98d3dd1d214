package io.quadsieve.sparql.syntax;

import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.irix.IRIx;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryParseException;
import org.apache.jena.query.Syntax;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.lang.SyntaxVarScope;
import org.apache.jena.sparql.lang.sparql_11.ParseException;
import org.apache.jena.sys.JenaSystem;

/**
 * Jena's SPARQL 1.1 parser, with absolute IRIs taken as written. Jena would resolve them too, which
 * removes dot segments, and a stored {@code <http://a/b/../c>} could then never be asked for.
 */
public final class QueryParser {
  private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:");

  static {
    JenaSystem.init();
    // Ill-formed literals are data like any other, and not worth a log line each.
    NodeValue.VerboseWarnings = false;
  }

  private QueryParser() {}

  public static boolean isAbsolute(String iri) {
    return SCHEME.matcher(iri).lookingAt();
  }

  /** A constant for one of ARQ's expressions. Unlike ARQ's own factory, it never fails. */
  public static Expr constant(Node node) {
    return ParserTerms.OPAQUE.expression(node);
  }

  /** Fills in a new query, and throws as Jena's QueryFactory does. */
  static <Q extends Query> Q parse(Q query, String text, String base, ParserTerms terms) {
    query.setSyntax(Syntax.syntaxSPARQL_11);
    query.setStrict(true);
    query.setBase(IRIx.create(base));
    StandardGrammar parser = new StandardGrammar(text, terms);
    parser.setQuery(query);
    try {
      parser.QueryUnit();
    } catch (VirtualMachineError e) {
      throw e;
    } catch (ParseException | IllegalArgumentException | Error e) {
      // The generated tokenizer reports a bad escape as a plain Error.
      throw new QueryParseException(e.getMessage(), parser.token.endLine, parser.token.endColumn);
    }
    SyntaxVarScope.check(query);
    return query;
  }
}
