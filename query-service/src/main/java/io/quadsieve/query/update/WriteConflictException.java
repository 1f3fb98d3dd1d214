package io.quadsieve.query.update;

/** Other writes kept part of a request from being applied, after another part had been. */
public final class WriteConflictException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  WriteConflictException(String message) {
    super(message);
  }
}
