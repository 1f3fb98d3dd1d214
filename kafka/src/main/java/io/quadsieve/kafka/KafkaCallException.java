package io.quadsieve.kafka;

import org.apache.kafka.common.KafkaException;

/** A call to Kafka that failed, with a one-line message that is fit to show to a user. */
public final class KafkaCallException extends KafkaException {
  private static final long serialVersionUID = 1L;

  /** Why the call failed, as far as a caller can act on it. */
  public enum Reason {
    /** Kafka is away or reports an error, and trying again may help. */
    UNAVAILABLE,
    /** Kafka refuses the credentials, or its ACLs refuse the call. */
    DENIED,
    /** A record is larger than the topic allows. */
    TOO_LARGE,
    /** The thread was interrupted, as it is when the node stops. */
    INTERRUPTED
  }

  private final Reason reason;

  KafkaCallException(Reason reason, String message, Throwable cause) {
    super(message, cause);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }
}
