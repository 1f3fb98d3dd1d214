package io.quadsieve.sparql.results;

import io.quadsieve.core.term.Term;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** SPARQL 1.1 Query Results JSON Format, a solution to a line. */
final class JsonWriter implements ResultWriter {
  private static final Escapes ESCAPES =
      new Escapes(
          character ->
              switch (character) {
                case '"' -> "\\\"";
                case '\\' -> "\\\\";
                case '\n' -> "\\n";
                case '\t' -> "\\t";
                default -> character < ' ' ? "\\u%04x".formatted(character) : null;
              });
  private static final byte[] LANGUAGE = Utf8Output.bytes("\",\"xml:lang\":\"");
  private static final byte[] DATATYPE = Utf8Output.bytes("\",\"datatype\":\"");

  /** What stands before the value in one column. */
  private record Column(byte[] iri, byte[] blank, byte[] literal) {
    static Column of(String variable) {
      return new Column(lead(variable, "uri"), lead(variable, "bnode"), lead(variable, "literal"));
    }

    private static byte[] lead(String variable, String type) {
      return Utf8Output.bytes("\"" + variable + "\":{\"type\":\"" + type + "\",\"value\":\"");
    }
  }

  private final Utf8Output output;
  private Column[] columns = new Column[0];
  private boolean anyRow;

  JsonWriter(Utf8Output output) {
    this.output = output;
  }

  @Override
  public void truth(boolean answer) {
    output.put("{\"head\":{},\"boolean\":" + answer + "}\n");
    output.drain();
  }

  @Override
  public void start(List<String> variables) {
    columns = variables.stream().map(Column::of).toArray(Column[]::new);
    String names = variables.isEmpty() ? "" : "\"" + String.join("\",\"", variables) + "\"";
    output.put("{\"head\":{\"vars\":[" + names + "]},\"results\":{\"bindings\":[");
  }

  @Override
  public void row(@Nullable Term[] terms) {
    if (anyRow) {
      output.put(',');
    }
    anyRow = true;
    output.put('\n');
    output.put('{');
    boolean anyTerm = false;
    for (int i = 0; i < terms.length; i++) {
      Term term = terms[i];
      if (term != null) {
        if (anyTerm) {
          output.put(',');
        }
        anyTerm = true;
        term(columns[i], term);
      }
    }
    output.put('}');
  }

  private void term(Column column, Term term) {
    Term.Kind kind = term.kind();
    output.put(
        kind == Term.Kind.IRI
            ? column.iri()
            : kind == Term.Kind.BLANK ? column.blank() : column.literal());
    output.putValue(term, ESCAPES);
    if (kind == Term.Kind.TAGGED || kind == Term.Kind.TYPED) {
      output.put(kind == Term.Kind.TAGGED ? LANGUAGE : DATATYPE);
      output.putQualifier(term, ESCAPES);
    }
    output.put('"');
    output.put('}');
  }

  @Override
  public void end() {
    output.put("\n]}}\n");
    output.drain();
  }
}
