package io.quadsieve.schemas;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.jspecify.annotations.Nullable;

/**
 * Reads one record's Avro body. Avro's own readers allocate whatever length a record claims and
 * replace bad UTF-8 silently; this one does neither.
 */
final class GraphChangeReader {
  private static final Operation[] OPERATIONS = Operation.values();
  private static final RdfTerm.Kind[] KINDS = RdfTerm.Kind.values();
  private static final Condition.Rule[] RULES = Condition.Rule.values();

  private final BinaryDecoder in;
  private final int length;
  private byte[] text = new byte[256];

  GraphChangeReader(byte[] value, int offset) {
    length = value.length - offset;
    in = DecoderFactory.get().binaryDecoder(value, offset, length, null);
  }

  GraphChange read(int schemaVersion) throws IOException {
    int version = in.readInt();
    if (version < 1 || version > schemaVersion) {
      throw new InvalidChangeException(
          "GraphChange version "
              + version
              + " is unknown to the record's schema, which is of version "
              + schemaVersion);
    }
    Operation operation = OPERATIONS[readChoice(OPERATIONS.length, "operation")];
    GraphChange change =
        new GraphChange(
            operation,
            readTerms(),
            readIndexes(),
            readIndexes(),
            readPart(),
            schemaVersion < 2 ? null : readCondition());
    if (!in.isEnd()) {
      throw new InvalidChangeException("bytes follow the end of the GraphChange");
    }
    return change;
  }

  private List<RdfTerm> readTerms() throws IOException {
    List<RdfTerm> terms = new ArrayList<>();
    for (long block = in.readArrayStart(); block != 0; block = in.arrayNext()) {
      for (int left = bounded(block); left > 0; left--) {
        terms.add(
            new RdfTerm(KINDS[readChoice(KINDS.length, "term kind")], readText(), readText()));
      }
    }
    return terms;
  }

  private int[] readIndexes() throws IOException {
    int[] indexes = new int[0];
    int count = 0;
    for (long block = in.readArrayStart(); block != 0; block = in.arrayNext()) {
      int end = bounded(count + (long) bounded(block));
      if (end > indexes.length) {
        indexes = Arrays.copyOf(indexes, Math.max(end, 2 * count));
      }
      while (count < end) {
        indexes[count++] = in.readInt();
      }
    }
    return count == indexes.length ? indexes : Arrays.copyOf(indexes, count);
  }

  private @Nullable Part readPart() throws IOException {
    return readChoice(2, "union branch") == 0
        ? null
        : new Part(readText(), in.readInt(), in.readBoolean());
  }

  private @Nullable Condition readCondition() throws IOException {
    return readChoice(2, "union branch") == 0
        ? null
        : new Condition(
            readText(),
            RULES[readChoice(RULES.length, "rule")],
            in.readLong(),
            in.readLong(),
            in.readInt());
  }

  private String readText() throws IOException {
    int size = bounded(in.readLong());
    if (size > text.length) {
      text = new byte[size];
    }
    in.readFixed(text, 0, size);
    return TermSyntax.decodeUtf8(text, size);
  }

  private int readChoice(int choices, String what) throws IOException {
    int choice = in.readInt();
    if (choice < 0 || choice >= choices) {
      throw new InvalidChangeException(what + " " + choice + " is unknown");
    }
    return choice;
  }

  private int bounded(long claimed) {
    if (claimed < 0 || claimed > length) {
      throw new InvalidChangeException("a length of " + claimed + " does not fit the record");
    }
    return (int) claimed;
  }
}
