package io.quadsieve.sparql.syntax;

import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.io.StringReader;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.lang.arq.javacc.ARQParser;
import org.apache.jena.sparql.lang.arq.javacc.ARQParserTokenManager;
import org.apache.jena.sparql.lang.arq.javacc.SimpleCharStream;
import org.apache.jena.sparql.lang.arq.javacc.Token;

/** Jena's parser of its own wider language, with the corrections of {@link ParserTerms}. */
final class ExtendedGrammar extends ARQParser {
  private final ParserTerms terms;

  ExtendedGrammar(String text, ParserTerms terms) {
    this(text, terms, () -> {});
  }

  ExtendedGrammar(String text, ParserTerms terms, Runnable onToken) {
    super(
        new ARQParserTokenManager(
            new SimpleCharStream(new StringReader(text), 1, 1, TokenBuffer.sizeFor(text)) {
              @Override
              public char readChar() throws IOException {
                return ParserTerms.forTokenizer(super.readChar());
              }
            }) {
          @Override
          public Token getNextToken() {
            onToken.run();
            return super.getNextToken();
          }
        });
    this.terms = terms;
  }

  @Override
  protected String resolveIRI(String iri, int line, int column) {
    return QueryParser.isAbsolute(iri) ? iri : super.resolveIRI(iri, line, column);
  }

  @Override
  protected Node createLiteralDT(String text, String datatype, int line, int column) {
    return Term.typedNode(text, datatype);
  }

  @Override
  protected Expr asExpr(Node node) {
    return terms.expression(node);
  }
}
