package io.quadsieve.sparql.syntax;

import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.io.StringReader;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.lang.sparql_11.JavaCharStream;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11TokenManager;
import org.jspecify.annotations.Nullable;

/** Jena's parser of SPARQL 1.1, with the corrections of {@link ParserTerms}. */
final class StandardGrammar extends SPARQLParser11 {
  private final ParserTerms terms;

  StandardGrammar(String text, ParserTerms terms) {
    super(
        new SPARQLParser11TokenManager(
            new JavaCharStream(new StringReader(text), 1, 1, TokenBuffer.sizeFor(text)) {
              @Override
              public char readChar() throws IOException {
                return ParserTerms.forTokenizer(super.readChar());
              }

              @Override
              public char BeginToken() throws IOException {
                return ParserTerms.forTokenizer(super.BeginToken());
              }
            }));
    this.terms = terms;
  }

  @Override
  protected String resolveIRI(String iri, int line, int column) {
    return QueryParser.isAbsolute(iri) ? iri : super.resolveIRI(iri, line, column);
  }

  @Override
  protected Node createLiteral(String text, @Nullable String tag, @Nullable String datatype) {
    return datatype == null ? super.createLiteral(text, tag, null) : Term.typedNode(text, datatype);
  }

  @Override
  protected Expr asExpr(Node node) {
    return terms.expression(node);
  }
}
