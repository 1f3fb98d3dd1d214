package io.quadsieve.query.live;

import java.time.Duration;

/**
 * What subscriptions and readers of the feed may use on one node.
 *
 * @param memory the heap for answers, and for events that clients have yet to read
 * @param share the part of the time that each of two threads may spend on running queries again
 * @param heartbeat how long a stream may be silent
 * @param patience how long a subscription waits for a shard that it has lost
 */
public record LiveSettings(
    int maxSubscriptions, long memory, double share, Duration heartbeat, Duration patience) {

  public static LiveSettings defaults() {
    return new LiveSettings(
        20_000,
        Runtime.getRuntime().maxMemory() / 4,
        0.2,
        Duration.ofSeconds(10),
        Duration.ofSeconds(20));
  }

  /** For one answer, and also for all unread events together. */
  long answerLimit() {
    return memory / 4;
  }
}
