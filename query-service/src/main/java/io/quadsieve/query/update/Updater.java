package io.quadsieve.query.update;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.ingest.Receipt;
import io.quadsieve.ingest.parse.RefusedInputException;
import io.quadsieve.kafka.KafkaCallException;
import io.quadsieve.kafka.KafkaCalls;
import io.quadsieve.query.engine.QueryEngine;
import io.quadsieve.schemas.InvalidChangeException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.jena.sparql.modify.request.UpdateDataDelete;
import org.apache.jena.sparql.modify.request.UpdateDataInsert;
import org.apache.jena.update.Update;
import org.apache.jena.update.UpdateRequest;

/**
 * Runs SPARQL Update requests, one at a time on each node. An operation that reads the data first
 * waits for every acknowledged write, those of the request's earlier operations among them. Safe
 * for any thread.
 */
public final class Updater {
  private final DatasetWriter writer;
  private final Evaluation evaluation;
  private final Duration timeout;
  private final ReentrantLock turn = new ReentrantLock(true);

  public Updater(DatasetWriter writer, QueryEngine engine, Loader loader, Duration timeout) {
    this.writer = writer;
    this.evaluation = new Evaluation(writer, engine, loader);
    this.timeout = timeout;
  }

  /** Returns once all of the request's changes are durable. */
  public Receipt run(UpdateRequest request) throws IOException {
    List<Update> operations = request.getOperations();
    operations.forEach(evaluation::validate);
    awaitTurn();
    Receipt receipt = Receipt.EMPTY;
    int done = 0;
    try {
      while (done < operations.size()) {
        int end = endOfStep(operations, done);
        try (ChangeSet changes = evaluation.changes(operations.subList(done, end), request)) {
          receipt = receipt.merge(writer.send(changes));
        }
        done = end;
      }
      return receipt;
    } catch (QuadsieveException e) {
      throw located(e.fault(), e, done);
    } catch (KafkaCallException e) {
      throw located(Fault.UNAVAILABLE, e, done);
    } catch (InvalidChangeException | RefusedInputException e) {
      throw located(Fault.BAD_INPUT, e, done);
    } finally {
      turn.unlock();
    }
  }

  /**
   * DELETE DATA operations and the INSERT DATA operations after them make one step. Clients change
   * a value that way, and readers should never see it missing.
   */
  private static int endOfStep(List<Update> operations, int start) {
    int end = start;
    while (end < operations.size() && operations.get(end) instanceof UpdateDataDelete) {
      end++;
    }
    while (end < operations.size() && operations.get(end) instanceof UpdateDataInsert) {
      end++;
    }
    return Math.max(end, start + 1);
  }

  private void awaitTurn() {
    try {
      if (!turn.tryLock(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
        throw new QuadsieveException(Fault.UNAVAILABLE, "the node is busy with other updates");
      }
    } catch (InterruptedException e) {
      throw KafkaCalls.interrupted(e);
    }
  }

  private static QuadsieveException located(Fault fault, RuntimeException failure, int done) {
    String place =
        done == 0 ? "" : "operation " + (done + 1) + " failed, and the earlier ones stay applied: ";
    return new QuadsieveException(fault, place + failure.getMessage(), failure);
  }
}
