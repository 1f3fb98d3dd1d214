package io.quadsieve.ingest.change;

import io.quadsieve.schemas.Condition;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import io.quadsieve.schemas.Part;
import io.quadsieve.schemas.RdfTerm;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes one change to one graph as records of bounded size. For one thread. */
public final class ChangeWriter {
  static final int MAX_TRIPLES = 10_000;
  private static final int TARGET_BYTES = 1_000_000;
  private static final int TRIPLE_BYTES = 6;
  private static final int TERM_BYTES = 4;

  private final GraphKey graph;
  private final Operation operation;
  private final boolean atomic;
  private final Consumer<ChangeRecord> out;
  private final Map<RdfTerm, Integer> indexes = new HashMap<>();
  private final List<RdfTerm> terms = new ArrayList<>();
  private final Triples triples = new Triples();
  private final Triples retractions = new Triples();
  private int bytes;
  private long writtenBytes;
  private int parts;
  private String changeId = "";

  /**
   * Starts a change.
   *
   * @param atomic whether several records are parts that take effect together, or stand alone
   */
  public ChangeWriter(
      GraphKey graph, Operation operation, boolean atomic, Consumer<ChangeRecord> out) {
    this.graph = graph;
    this.operation = operation;
    this.atomic = atomic;
    this.out = out;
  }

  public void add(RdfTerm subject, RdfTerm predicate, RdfTerm object) {
    append(triples, subject, predicate, object);
  }

  public void retract(RdfTerm subject, RdfTerm predicate, RdfTerm object) {
    append(retractions, subject, predicate, object);
  }

  /** Writes what it holds as a record, if about so many more bytes would not fit that record. */
  public void makeRoom(int more) {
    if (triples.size + retractions.size >= 3 * MAX_TRIPLES
        || (bytes > 0 && bytes + more > TARGET_BYTES)) {
      if (atomic && parts == 0) {
        changeId = UUID.randomUUID().toString();
      }
      write(atomic ? new Part(changeId, parts++, false) : null, null);
    }
  }

  /** Writes the last record. An atomic change that is never finished has no effect. */
  public void finish() {
    finish(null);
  }

  /** The same with a condition, which is written even if the change is empty. */
  public void finish(@Nullable Condition condition) {
    if (bytes > 0 || parts > 0 || operation == Operation.REPLACE || condition != null) {
      write(parts == 0 ? null : new Part(changeId, parts, true), condition);
    }
  }

  /** Estimates the encoded size of all that it was given. */
  public long totalBytes() {
    return writtenBytes + bytes;
  }

  /** Estimates the encoded size of what has not been written yet. */
  int pendingBytes() {
    return bytes;
  }

  private void append(Triples target, RdfTerm subject, RdfTerm predicate, RdfTerm object) {
    Terms.requireTriple(subject, predicate);
    makeRoom(object.value().length());
    target.add(indexOf(subject), indexOf(predicate), indexOf(object));
    bytes += TRIPLE_BYTES;
  }

  private int indexOf(RdfTerm term) {
    Integer known = indexes.putIfAbsent(term, terms.size());
    if (known != null) {
      return known;
    }
    terms.add(term);
    bytes += TERM_BYTES + term.value().length() + term.qualifier().length();
    return terms.size() - 1;
  }

  private void write(@Nullable Part part, @Nullable Condition condition) {
    byte[] value =
        GraphChangeCodec.encode(
            new GraphChange(
                operation, terms, triples.drain(), retractions.drain(), part, condition));
    terms.clear();
    indexes.clear();
    writtenBytes += bytes;
    bytes = 0;
    out.accept(new ChangeRecord(graph, value));
  }

  private static final class Triples {
    private int[] values = new int[0];
    private int size;

    void add(int subject, int predicate, int object) {
      if (size == values.length) {
        values = Arrays.copyOf(values, Math.max(24, 2 * size));
      }
      values[size++] = subject;
      values[size++] = predicate;
      values[size++] = object;
    }

    int[] drain() {
      int[] all = Arrays.copyOf(values, size);
      size = 0;
      return all;
    }
  }
}
