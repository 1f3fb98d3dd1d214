package io.quadsieve.query.update;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.ingest.ChangeSender;
import io.quadsieve.ingest.Delivery;
import io.quadsieve.ingest.Receipt;
import io.quadsieve.ingest.change.ChangeRecord;
import io.quadsieve.ingest.change.Frames;
import io.quadsieve.kafka.KafkaCalls;
import io.quadsieve.query.monitor.Backlog;
import io.quadsieve.query.monitor.Cluster;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.InvalidChangeException;
import io.quadsieve.schemas.Operation;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import org.apache.kafka.common.KafkaException;

/** Sends a request's changes to Kafka, and waits for them to be queryable. Safe for any thread. */
public final class DatasetWriter {
  /** How far prefixes and templates may make changes outgrow the largest request. */
  private static final int EXPANSION = 4;

  private static final int FRAMES_PER_DISK_CHECK = 64;

  private final ChangeSender sender;
  private final Cluster cluster;
  private final Backlog backlog;
  private final WriteSettings settings;

  public DatasetWriter(
      ChangeSender sender, Cluster cluster, Backlog backlog, WriteSettings settings) {
    this.sender = sender;
    this.cluster = cluster;
    this.backlog = backlog;
    this.settings = settings;
  }

  /** Refuses while the disk is nearly full, or indexing has stalled on a full one. */
  public void requireRoom() {
    settings.disk().requireRoom();
    cluster
        .failure()
        .filter(failure -> failure.fault() == Fault.DISK_FULL)
        .ifPresent(
            failure -> {
              throw new QuadsieveException(
                  Fault.DISK_FULL, "writes are refused: " + failure.getMessage());
            });
  }

  public ChangeSet newChangeSet(Operation operation) {
    long limit = Math.min(settings.maxRequestBytes(), Long.MAX_VALUE / EXPANSION) * EXPANSION;
    return new ChangeSet(operation, settings.disk(), limit);
  }

  /** Returns once Kafka has acknowledged all of the changes. */
  public Receipt send(ChangeSet changes) throws IOException {
    try (InputStream frames = changes.frames()) {
      requireRoom();
      Receipt receipt = send(frames, false);
      return changes
          .afterwards()
          .map(last -> receipt.merge(KafkaCalls.result(sender.send(last))))
          .orElse(receipt);
    }
  }

  /** Checks and sends a client's {@link Frames} as they come. Those before a bad one stay sent. */
  public Receipt sendFrames(InputStream frames) throws IOException {
    return send(frames, true);
  }

  /** Waits until queries see what Kafka has acknowledged. */
  public void awaitQueryable(Receipt receipt) {
    if (!cluster.await(receipt, settings.timeout())) {
      throw new QuadsieveException(
          Fault.TIMEOUT,
          "the write is durable and need not be sent again, but it is not queryable yet"
              + cluster.failure().map(failure -> ": " + failure.getMessage()).orElse("")
              + "; wait with /await?position="
              + receipt);
    }
  }

  /** Waits until queries see every write that was acknowledged, by any node or by Kafka. */
  public void catchUp() {
    Duration timeout = settings.timeout();
    if (!cluster.await(backlog.everythingAcknowledged(timeout), timeout)) {
      throw new QuadsieveException(
          Fault.UNAVAILABLE, "the node is still indexing earlier writes, which this one must see");
    }
  }

  private Receipt send(InputStream frames, boolean fromClient) throws IOException {
    Delivery delivery = sender.delivery();
    long number = 1;
    try {
      for (ChangeRecord record = Frames.read(frames);
          record != null;
          record = Frames.read(frames)) {
        if (fromClient) {
          GraphChangeCodec.decode(record.value());
          if (number % FRAMES_PER_DISK_CHECK == 0) {
            requireRoom();
          }
        }
        delivery.accept(record);
        number++;
      }
    } catch (InvalidChangeException e) {
      throw new QuadsieveException(Fault.BAD_INPUT, "frame " + number + ": " + e.getMessage(), e);
    } catch (KafkaException e) {
      throw KafkaCalls.failure(e);
    }
    return KafkaCalls.result(delivery.finish());
  }
}
