package io.quadsieve.cli.client;

/** A mistake in a query or an update, with lines that show its place and are safe to print. */
public final class SyntaxException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String excerpt;

  SyntaxException(String message, String excerpt, Throwable cause) {
    super(message, cause);
    this.excerpt = excerpt;
  }

  public String excerpt() {
    return excerpt;
  }
}
