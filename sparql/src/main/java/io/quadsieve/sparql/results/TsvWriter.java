package io.quadsieve.sparql.results;

import io.quadsieve.core.term.Term;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.riot.out.NodeFmtLib;
import org.jspecify.annotations.Nullable;

/** SPARQL 1.1 Query Results TSV Format. The format has no ASK; that follows Jena. */
final class TsvWriter implements ResultWriter {
  private static final Escapes IN_STRING =
      new Escapes(
          character ->
              switch (character) {
                case '"' -> "\\\"";
                case '\\' -> "\\\\";
                case '\n' -> "\\n";
                case '\r' -> "\\r";
                case '\t' -> "\\t";
                default -> null;
              });
  private static final Escapes IN_IRI =
      new Escapes(
          character ->
              character <= ' ' || "<>\"{}|^`\\".indexOf(character) >= 0
                  ? "\\u%04X".formatted(character)
                  : null);

  /** The datatypes that Turtle writes bare, with the spellings for which it can. */
  private static final Map<String, Pattern> BARE =
      Map.of(
          XSDDatatype.XSDinteger.getURI(), Pattern.compile("[+-]?[0-9]+"),
          XSDDatatype.XSDdecimal.getURI(), Pattern.compile("[+-]?[0-9]*\\.[0-9]+"),
          XSDDatatype.XSDdouble.getURI(),
              Pattern.compile("[+-]?[0-9]+(\\.[0-9]*)?[eE][+-]?[0-9]+"));

  private final Utf8Output output;

  TsvWriter(Utf8Output output) {
    this.output = output;
  }

  @Override
  public void truth(boolean answer) {
    output.put("?_askResult\n" + answer + "\n");
    output.drain();
  }

  @Override
  public void start(List<String> variables) {
    output.put((variables.isEmpty() ? "" : "?") + String.join("\t?", variables) + "\n");
  }

  @Override
  public void row(@Nullable Term[] terms) {
    for (int i = 0; i < terms.length; i++) {
      if (i > 0) {
        output.put('\t');
      }
      Term term = terms[i];
      if (term != null) {
        term(term);
      }
    }
    output.put('\n');
  }

  private void term(Term term) {
    Term.Kind kind = term.kind();
    if (kind == Term.Kind.IRI) {
      output.put('<');
      output.putValue(term, IN_IRI);
      output.put('>');
    } else if (kind == Term.Kind.BLANK) {
      output.put("_:" + NodeFmtLib.encodeBNodeLabel(term.value()));
    } else if (kind == Term.Kind.TYPED && isBare(term)) {
      output.putValue(term, IN_STRING);
    } else {
      output.put('"');
      output.putValue(term, IN_STRING);
      output.put('"');
      if (kind == Term.Kind.TAGGED) {
        output.put('@');
        output.putQualifier(term, IN_IRI);
      } else if (kind == Term.Kind.TYPED) {
        output.put("^^<");
        output.putQualifier(term, IN_IRI);
        output.put('>');
      }
    }
  }

  private static boolean isBare(Term term) {
    Pattern spelling = BARE.get(term.qualifier());
    return spelling != null && spelling.matcher(term.value()).matches();
  }

  @Override
  public void end() {
    output.drain();
  }
}
