package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/** An IRI or a blank node. */
public final class ResourceValue extends Value {
  private final boolean iri;

  ResourceValue(Term term, boolean iri) {
    super(term);
    this.iri = iri;
  }

  public static ResourceValue iri(String iri) {
    return new ResourceValue(Term.of(Term.Kind.IRI, iri, ""), true);
  }

  public boolean isIri() {
    return iri;
  }

  @Override
  public @Nullable TextValue lexicalForm() {
    return iri ? super.lexicalForm() : null;
  }
}
