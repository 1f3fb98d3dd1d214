package io.quadsieve.query.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;
import org.apache.jena.riot.out.NodeFmtLib;

/** Text on its way to a stream, and the spelling of terms that N-Quads and Turtle share. */
final class TermText {
  private static final int SPILL_CHARACTERS = 16 << 10;
  private static final Pattern LANGUAGE_TAG = Pattern.compile("[a-zA-Z]++(?:-[a-zA-Z0-9]++)*+");

  private final OutputStream out;
  private final StringBuilder text = new StringBuilder();

  TermText(OutputStream out) {
    this.out = out;
  }

  TermText append(String plain) {
    text.append(plain);
    return this;
  }

  TermText term(Term term) {
    return switch (term.kind()) {
      case IRI -> iri(term.value());
      case BLANK -> append("_:").append(label(term));
      case STRING -> quoted(term.value());
      case TAGGED -> quoted(term.value()).append("@").append(tag(term));
      case TYPED -> quoted(term.value()).append("^^").iri(term.qualifier());
    };
  }

  TermText iri(String iri) {
    text.append('<');
    int plain = 0;
    for (int at = 0; at < iri.length(); at++) {
      char next = iri.charAt(at);
      if (isBannedInIri(next)) {
        text.append(iri, plain, at).append(codeOf(next));
        plain = at + 1;
      }
    }
    return append(iri.substring(plain)).append(">");
  }

  TermText quoted(String value) {
    text.append('"');
    int plain = 0;
    for (int at = 0; at < value.length(); at++) {
      char next = value.charAt(at);
      if (next < ' ' || next == '"' || next == '\\') {
        int known = "\"\\\n\r\t\f".indexOf(next);
        text.append(value, plain, at)
            .append(known < 0 ? codeOf(next) : "\\" + "\"\\nrtf".charAt(known));
        plain = at + 1;
      }
    }
    return append(value.substring(plain)).append("\"");
  }

  /** Passes the text on once there is enough of it. */
  void spill() {
    if (text.length() > SPILL_CHARACTERS) {
      flush();
    }
  }

  void flush() {
    try {
      out.write(text.toString().getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    text.setLength(0);
  }

  /** A label that every syntax takes, and that differs for different nodes. */
  static String label(Term blank) {
    return NodeFmtLib.encodeBNodeLabel(blank.value());
  }

  /** A query can compute a tag that no syntax takes. */
  static String tag(Term literal) {
    String tag = literal.qualifier();
    if (!LANGUAGE_TAG.matcher(tag).matches()) {
      throw new UnwritableException("RDF", "'" + tag + "' is not a language tag");
    }
    return tag;
  }

  private static boolean isBannedInIri(char next) {
    return switch (next) {
      case '<', '>', '"', '{', '}', '|', '^', '`', '\\' -> true;
      default -> next <= ' ';
    };
  }

  private static String codeOf(char next) {
    return "\\u%04X".formatted((int) next);
  }
}
