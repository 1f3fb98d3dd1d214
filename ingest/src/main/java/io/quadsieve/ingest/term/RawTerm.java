package io.quadsieve.ingest.term;

import io.quadsieve.schemas.RdfTerm;
import io.quadsieve.schemas.RdfTerm.Kind;

/**
 * A term that may turn out to be unacceptable.
 *
 * @param value the IRI, the blank node's label, or the lexical form
 * @param qualifier the language tag or the datatype IRI; otherwise empty
 */
public record RawTerm(Kind kind, String value, String qualifier) {
  public static RawTerm of(RdfTerm term) {
    return new RawTerm(term.kind(), term.value(), term.qualifier());
  }

  public static RawTerm iri(String iri) {
    return new RawTerm(Kind.IRI, iri, "");
  }

  public static RawTerm blank(String label) {
    return new RawTerm(Kind.BLANK, label, "");
  }

  /** Makes a string, with a language unless the tag is empty. */
  public static RawTerm text(String text, String tag) {
    return new RawTerm(tag.isEmpty() ? Kind.STRING : Kind.TAGGED, text, tag);
  }

  public static RawTerm typed(String text, String datatype) {
    return new RawTerm(Kind.TYPED, text, datatype);
  }

  public boolean isLiteral() {
    return kind != Kind.IRI && kind != Kind.BLANK;
  }

  /** Spells the term on one line as N-Quads would, flaws included. */
  public String spelling() {
    return switch (kind) {
      case IRI -> "<" + escaped(value, '>') + ">";
      case BLANK -> "_:" + value;
      case STRING -> "\"" + escaped(value, '"') + "\"";
      case TAGGED -> "\"" + escaped(value, '"') + "\"@" + escaped(qualifier, ' ');
      case TYPED -> "\"" + escaped(value, '"') + "\"^^<" + escaped(qualifier, '>') + ">";
    };
  }

  private static String escaped(String text, char closer) {
    StringBuilder escaped = new StringBuilder(text.length());
    text.codePoints()
        .forEach(
            point -> {
              boolean half = point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE;
              if (point < ' ' || point == closer || point == '\\' || half) {
                escaped.append("\\u%04X".formatted(point));
              } else {
                escaped.appendCodePoint(point);
              }
            });
    return escaped.toString();
  }
}
