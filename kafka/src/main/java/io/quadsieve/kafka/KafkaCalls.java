package io.quadsieve.kafka;

import io.quadsieve.kafka.KafkaCallException.Reason;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TimeoutException;

/** Waits for calls to Kafka, and says in one line what went wrong with them. */
public final class KafkaCalls {
  private KafkaCalls() {}

  /** Waits for a call that ends by its own time-out. */
  public static <T> T result(Future<T> call) {
    try {
      return call.get();
    } catch (ExecutionException e) {
      throw failure(e);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /**
   * Waits for a call that ends by its own time-out.
   *
   * @param purpose completes the words "cannot ..." in the message of a failure
   */
  public static <T> T result(Future<T> call, String purpose) {
    try {
      return result(call);
    } catch (KafkaCallException e) {
      throw failure(e, purpose);
    }
  }

  /** Sets the thread's interrupt flag again, and returns what to throw. */
  public static KafkaCallException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new KafkaCallException(Reason.INTERRUPTED, "the node is stopping", cause);
  }

  /** Explains a failure by the first telling cause in its chain, which becomes its cause. */
  public static KafkaCallException failure(Throwable failure) {
    Throwable last = failure;
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      last = cause;
      if (cause instanceof KafkaCallException explained) {
        return explained;
      }
      if (cause instanceof AuthenticationException) {
        return described(Reason.DENIED, "authentication with Kafka failed", cause);
      }
      if (cause instanceof AuthorizationException) {
        return described(Reason.DENIED, "Kafka's ACLs refuse the node", cause);
      }
      if (cause instanceof RecordTooLargeException) {
        return described(Reason.TOO_LARGE, "Kafka refuses a record for its size", cause);
      }
      if (cause instanceof TimeoutException) {
        return described(Reason.UNAVAILABLE, "Kafka does not answer", cause);
      }
    }
    return described(Reason.UNAVAILABLE, "Kafka reports an error", last);
  }

  /** Explains a failure, and says what could not be done because of it. */
  public static KafkaCallException failure(Throwable failure, String purpose) {
    KafkaCallException plain = failure(failure);
    Throwable cause = plain.getCause();
    return new KafkaCallException(
        plain.reason(),
        "cannot " + purpose + ": " + plain.getMessage(),
        cause == null ? plain : cause);
  }

  private static KafkaCallException described(Reason reason, String what, Throwable cause) {
    String detail = cause.getMessage() == null ? cause.toString() : cause.getMessage();
    return new KafkaCallException(reason, what + ": " + detail, cause);
  }
}
