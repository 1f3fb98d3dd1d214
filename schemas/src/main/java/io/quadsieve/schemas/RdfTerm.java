package io.quadsieve.schemas;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * An RDF term on the wire. Only terms that N-Quads can spell are accepted, so whatever is stored
 * can be exported and loaded again.
 *
 * @param value the IRI, the blank node's label, the lexical form, or a {@link TripleText}
 * @param qualifier the language tag with any direction, or the datatype IRI; otherwise empty
 */
public record RdfTerm(Kind kind, String value, String qualifier) {
  /** The order is that of the Avro enum. */
  public enum Kind {
    IRI,
    BLANK,
    STRING,
    TAGGED,
    TYPED,
    TRIPLE;

    public boolean isLiteral() {
      return this == STRING || this == TAGGED || this == TYPED;
    }
  }

  public RdfTerm {
    switch (kind) {
      case IRI -> TermSyntax.requireIri(value);
      case BLANK -> TermSyntax.requireBlankLabel(value);
      case STRING, TAGGED, TYPED -> TermSyntax.requireUnicode(value);
      case TRIPLE -> leavesOf(value);
    }
    if (kind == Kind.TAGGED) {
      TermSyntax.requireLanguageTag(Tags.language(qualifier));
    } else if (kind == Kind.TYPED) {
      TermSyntax.requireIri(qualifier);
    } else if (!qualifier.isEmpty()) {
      throw new InvalidChangeException("a term of kind " + kind + " takes no qualifier");
    }
  }

  public static RdfTerm iri(String iri) {
    return new RdfTerm(Kind.IRI, iri, "");
  }

  public static RdfTerm blank(String label) {
    return new RdfTerm(Kind.BLANK, label, "");
  }

  public static RdfTerm string(String text) {
    return new RdfTerm(Kind.STRING, text, "");
  }

  public static RdfTerm triple(RdfTerm subject, RdfTerm predicate, RdfTerm object) {
    List<RdfTerm> leaves = new ArrayList<>(List.of(subject, predicate));
    leaves.addAll(object.leaves());
    return ofLeaves(leaves);
  }

  /** The reverse of {@link #leaves}. */
  public static RdfTerm ofLeaves(List<RdfTerm> leaves) {
    if (leaves.size() == 1) {
      return leaves.get(0);
    }
    List<TripleText.Leaf> spelt = new ArrayList<>(leaves.size());
    for (RdfTerm leaf : leaves) {
      int place = spelt.size();
      if (place % 2 == 1 && leaf.kind != Kind.IRI) {
        throw new InvalidChangeException("the predicate of a triple term must be an IRI");
      }
      if (place + 1 < leaves.size() && !leaf.isResource()) {
        throw new InvalidChangeException(
            "the subject of a triple term must be an IRI or a blank node");
      }
      spelt.add(new TripleText.Leaf(leaf.kind, leaf.value, leaf.qualifier));
    }
    return new RdfTerm(Kind.TRIPLE, TripleText.of(spelt), "");
  }

  /** The terms within a triple term, as {@link TripleText} lists them, or else this term alone. */
  public List<RdfTerm> leaves() {
    return kind == Kind.TRIPLE ? leavesOf(value) : List.of(this);
  }

  /** Replaces each of the {@link #leaves}. */
  public RdfTerm mapLeaves(UnaryOperator<RdfTerm> mapping) {
    return kind == Kind.TRIPLE
        ? ofLeaves(leaves().stream().map(mapping).toList())
        : mapping.apply(this);
  }

  public boolean isLiteral() {
    return kind.isLiteral();
  }

  /** Whether it is an IRI or a blank node, and so can be a subject or name a graph. */
  public boolean isResource() {
    return kind == Kind.IRI || kind == Kind.BLANK;
  }

  /** Whether it is a triple term or has a direction. */
  public boolean needsRdf12() {
    return kind == Kind.TRIPLE || (kind == Kind.TAGGED && Tags.hasDirection(qualifier));
  }

  // A record's own methods are slow until the optimizing compiler has run, and commands do without
  // it.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RdfTerm that
        && kind == that.kind
        && value.equals(that.value)
        && qualifier.equals(that.qualifier);
  }

  @Override
  public int hashCode() {
    return value.hashCode() + 31 * qualifier.hashCode();
  }

  private static List<RdfTerm> leavesOf(String text) {
    List<TripleText.Leaf> leaves;
    try {
      leaves = TripleText.leaves(text);
    } catch (IllegalArgumentException e) {
      throw new InvalidChangeException(String.valueOf(e.getMessage()));
    }
    return leaves.stream()
        .map(leaf -> new RdfTerm(leaf.kind(), leaf.value(), leaf.qualifier()))
        .toList();
  }
}
