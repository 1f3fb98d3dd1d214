package io.quadsieve.query.feed;

/** The feed cannot go on from a position without leaving patches out. */
public final class FeedGoneException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  FeedGoneException(String reason) {
    super(reason + "; export the data again, and follow the feed from then on", null, false, false);
  }
}
