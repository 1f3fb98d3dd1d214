package io.quadsieve.query.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.standing.Row;
import io.quadsieve.sparql.standing.RowCounts;
import io.quadsieve.sparql.standing.RowList;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The messages between a node that took subscriptions and one that owns shards. A call is the
 * version, a session's name, and then either commands or a poll. The answer to a poll is notices.
 * Each command and notice is its kind, the number of a watch or of a question, and its own fields.
 */
final class LiveWire {
  static final int VERSION = 1;

  static final int OPEN = 1;
  static final int WATCH = 2;
  static final int UNWATCH = 3;
  static final int CATCH_UP = 4;
  static final int POLL = 5;

  static final int ROWS = 11;
  static final int TOUCHED = 12;
  static final int CAUGHT_UP = 13;
  static final int FAILED = 14;

  /** How long a poll waits for a notice. */
  static final Duration POLL_WAIT = Duration.ofSeconds(2);

  /** Writes the fields of a message. */
  @FunctionalInterface
  interface Fields {
    void write(DataOutputStream out) throws IOException;
  }

  private LiveWire() {}

  static byte[] message(int kind, long number, Fields fields) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.write(kind);
      out.writeLong(number);
      fields.write(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  static byte[] message(int kind, long number) {
    return message(kind, number, out -> {});
  }

  static void writeBytes(DataOutputStream out, byte[] bytes) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  static byte[] readBytes(DataInputStream in) throws IOException {
    int length = in.readInt();
    if (length < 0 || length > in.available()) {
      throw new EOFException();
    }
    return in.readNBytes(length);
  }

  static void writeText(DataOutputStream out, String text) throws IOException {
    writeBytes(out, text.getBytes(UTF_8));
  }

  static String readText(DataInputStream in) throws IOException {
    return new String(readBytes(in), UTF_8);
  }

  static void writeGraphs(DataOutputStream out, @Nullable List<Term> graphs) throws IOException {
    out.writeInt(graphs == null ? -1 : graphs.size());
    for (Term graph : graphs == null ? List.<Term>of() : graphs) {
      writeBytes(out, graph.encoded());
    }
  }

  static @Nullable List<Term> readGraphs(DataInputStream in) throws IOException {
    int count = in.readInt();
    List<Term> graphs = new ArrayList<>();
    while (graphs.size() < count) {
      graphs.add(Term.ofEncoded(readBytes(in)));
    }
    return count < 0 ? null : graphs;
  }

  static void writeRows(DataOutputStream out, RowList rows) throws IOException {
    out.writeInt(rows.size());
    for (int at = 0; at < rows.size(); at++) {
      writeBytes(out, rows.row(at).encoded());
      out.writeLong(rows.count(at));
    }
  }

  static RowCounts readRows(DataInputStream in) throws IOException {
    RowCounts rows = new RowCounts();
    for (int left = in.readInt(); left > 0; left--) {
      rows.add(new Row(readBytes(in)), in.readLong());
    }
    return rows;
  }
}
