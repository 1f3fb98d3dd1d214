package io.quadsieve.indexer;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.CloseOptions.GroupMembershipOperation;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps Kafka Streams running: after a failure that may pass, it starts a new instance. */
final class StreamsRunner {
  private static final Logger LOG = LoggerFactory.getLogger(StreamsRunner.class);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(20);

  private final Supplier<KafkaStreams> factory;
  private volatile KafkaStreams streams;
  private volatile @Nullable QuadsieveException failure;
  private volatile boolean closed;

  StreamsRunner(Supplier<KafkaStreams> factory) {
    this.factory = factory;
    streams = factory.get();
    start(streams);
  }

  KafkaStreams streams() {
    return streams;
  }

  Optional<QuadsieveException> failure() {
    return Optional.ofNullable(failure);
  }

  /** Call it now and then; its pace is the pace of restarts. */
  synchronized void revive(Runnable beforeRestart) {
    QuadsieveException last = failure;
    if (closed
        || (last != null
            && (last.fault() == Fault.INCOMPATIBLE || last.fault() == Fault.FORBIDDEN))) {
      return;
    }
    KafkaStreams.State state = streams.state();
    if (state == KafkaStreams.State.RUNNING) {
      failure = null;
    } else if (state.hasCompletedShutdown()) {
      try {
        beforeRestart.run();
        streams = factory.get();
        start(streams);
      } catch (RuntimeException e) {
        fail(e);
      }
    }
  }

  /** Leaving the group hands the shards on at once, in place of after the session time-out. */
  synchronized void close(boolean leaveGroup) {
    closed = true;
    streams.close(
        CloseOptions.timeout(CLOSE_TIMEOUT)
            .withGroupMembershipOperation(
                leaveGroup
                    ? GroupMembershipOperation.LEAVE_GROUP
                    : GroupMembershipOperation.REMAIN_IN_GROUP));
  }

  private void start(KafkaStreams instance) {
    instance.setUncaughtExceptionHandler(
        error -> {
          fail(error);
          return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
    try {
      instance.start();
    } catch (RuntimeException e) {
      // Or it would stay in REBALANCING with no thread, and never be replaced.
      instance.close(CLOSE_TIMEOUT);
      throw e;
    }
  }

  private void fail(Throwable error) {
    QuadsieveException explained = IndexingFailures.explain("index", error);
    QuadsieveException previous = failure;
    failure = explained;
    if (!closed
        && (previous == null || !Objects.equals(previous.getMessage(), explained.getMessage()))) {
      LOG.error("Indexing has stopped: {}", explained.getMessage());
      LOG.info("The cause in full", error);
    }
  }
}
