package io.quadsieve.sparql.syntax;

import io.quadsieve.core.term.Term;
import java.io.IOException;
import org.apache.jena.graph.Node;
import org.apache.jena.query.Query;
import org.apache.jena.sparql.core.Prologue;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.lang.sparql_11.JavaCharStream;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11TokenManager;
import org.apache.jena.sparql.lang.sparql_11.Token;
import org.apache.jena.sparql.syntax.ElementGroup;
import org.jspecify.annotations.Nullable;

/** Jena's parser of SPARQL 1.1, with the corrections of {@link ParserTerms}. */
final class StandardGrammar extends SPARQLParser11 {
  private final ParserTerms terms;
  private final ParserWatch watch;

  StandardGrammar(String text, ParserTerms terms, ParserWatch watch) {
    super(
        new SPARQLParser11TokenManager(
            new JavaCharStream(
                EndOfText.after(CodePointEscapes.withoutBroken(text)),
                1,
                1,
                TokenBuffer.sizeFor(text)) {
              @Override
              public char readChar() throws IOException {
                return ParserTerms.forTokenizer(super.readChar());
              }

              @Override
              public char BeginToken() throws IOException {
                return ParserTerms.forTokenizer(super.BeginToken());
              }
            }) {
          @Override
          public Token getNextToken() {
            Token token = super.getNextToken();
            watch.tokenRead(token.image.length());
            return token;
          }
        });
    this.terms = terms;
    this.watch = watch;
  }

  @Override
  protected String resolveIRI(String iri, int line, int column) {
    return QueryParser.isAbsolute(iri)
        ? iri
        : watch.expanded(iri, super.resolveIRI(iri, line, column));
  }

  @Override
  protected String resolvePName(String name, int line, int column) {
    return watch.expanded(name, super.resolvePName(name, line, column));
  }

  @Override
  protected Query newSubQuery(Prologue prologue) {
    return ParserWatch.subQuery(getQuery().getSyntax());
  }

  @Override
  protected void endGroup(ElementGroup group) {
    super.endGroup(group);
    ParserWatch.watchScopeChecks(group);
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
