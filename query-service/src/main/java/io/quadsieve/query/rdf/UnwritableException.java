package io.quadsieve.query.rdf;

/** The chosen syntax cannot spell a term of the result. */
public final class UnwritableException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  UnwritableException(String syntax, String reason) {
    super("the result cannot be written as " + syntax + ": " + reason);
  }
}
