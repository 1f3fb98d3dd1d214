package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import org.jspecify.annotations.Nullable;

/**
 * The value of a term. One that was read from a term gives that term back, as it was written; a
 * computed one spells itself when it is first asked to. Safe for any thread.
 */
public abstract sealed class Value
    permits ResourceValue,
        TextValue,
        BooleanValue,
        NumberValue,
        TemporalValue,
        DurationValue,
        OpaqueValue,
        TripleValue {
  // Every thread would make an equal term, so a race only wastes a little work.
  private @Nullable Term term;

  Value(@Nullable Term term) {
    this.term = term;
  }

  /** Parses a term. An unknown datatype, or a form that is not valid, gives an opaque value. */
  public static Value of(Term term) {
    return switch (term.kind()) {
      case IRI -> new ResourceValue(term, true);
      case BLANK -> new ResourceValue(term, false);
      case STRING -> TextValue.within(term, "", term);
      case TAGGED -> TextValue.within(term, LanguageTags.of(term), term);
      case TRIPLE -> new TripleValue(term);
      case TYPED -> {
        XsdType type = XsdType.of(term);
        Value value = type == null ? null : type.parse(term.value(), term);
        yield value == null ? new OpaqueValue(term, type) : value;
      }
    };
  }

  /** The same, and {@link #trimmed} if that is asked for. */
  public static Value of(Term term, boolean trimmed) {
    return trimmed ? of(term).trimmed() : of(term);
  }

  /**
   * Reads a number, moment, duration or boolean without the white space around its form, as Jena
   * does. The term stays as it is. Any other value gives itself.
   */
  public Value trimmed() {
    return this;
  }

  /** Returns the term that stands for this value in an answer. */
  public final Term term() {
    Term known = term;
    if (known == null) {
      known = spell();
      term = known;
    }
    return known;
  }

  /** Estimates the bytes of heap that this value and its term keep. */
  public long footprint() {
    return 144L + (term == null ? 0 : term.heldBytes());
  }

  /** Returns the effective boolean value, or null where that is an error. */
  public @Nullable BooleanValue truth() {
    return null;
  }

  /** Returns what {@code STR} gives, which is an error for a blank node and a triple term. */
  public @Nullable TextValue lexicalForm() {
    return TextValue.within(term(), "", null);
  }

  /** Makes the term of a computed value. */
  Term spell() {
    throw new IllegalStateException("This kind of value is always made from a term");
  }

  @Override
  public final String toString() {
    return term().toString();
  }
}
