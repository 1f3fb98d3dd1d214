package io.quadsieve.ingest.message;

import java.io.IOException;

/** A large message cannot go through disk. That is no fault of the message, so try it again. */
public final class SpoolException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  SpoolException(IOException cause) {
    super("cannot use a temporary file for a large message: " + cause.getMessage(), cause);
  }
}
