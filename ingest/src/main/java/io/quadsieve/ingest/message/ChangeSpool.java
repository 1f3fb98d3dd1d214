package io.quadsieve.ingest.message;

import io.quadsieve.ingest.change.ChangeRecord;
import io.quadsieve.ingest.change.Frames;
import io.quadsieve.schemas.GraphChange;
import io.quadsieve.schemas.GraphChangeCodec;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Part;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.output.ChunkedOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Takes records that stand alone, and gives back those of each graph as the parts of one change.
 * The first few megabytes stay in memory. The rest go to a file that no exit leaves behind, and
 * take a few bytes of heap each. For one thread.
 */
public final class ChangeSpool implements AutoCloseable {
  private static final int MEMORY_BYTES = 4 << 20;
  private static final int RECORD_OVERHEAD_BYTES = 200;

  /** The JDK keeps a native buffer for each thread, as large as its largest transfer. */
  private static final int TRANSFER_BYTES = 128 << 10;

  private final List<ChangeRecord> inMemory = new ArrayList<>();

  /** For each record: its graph's hash, and in the low half its number. */
  private long[] entries = new long[8];

  /** Where each record in the file ends. */
  private int[] ends = new int[0];

  private int count;
  private long bytes;
  private @Nullable FileChannel file;
  private OutputStream out = OutputStream.nullOutputStream();
  private @Nullable IOException failure;

  /** A failure is kept for {@link #finish}, since a parser would blame it on its input. */
  void add(ChangeRecord record) {
    if (count == entries.length) {
      entries = Arrays.copyOf(entries, 2 * count);
    }
    entries[count] = (long) record.graph().hashCode() << Integer.SIZE | count;
    bytes += record.value().length + record.graph().text().length();
    if (count == inMemory.size() && bytes + (long) count * RECORD_OVERHEAD_BYTES < MEMORY_BYTES) {
      inMemory.add(record);
    } else if (failure == null) {
      store(record, count - inMemory.size());
    }
    count++;
  }

  /** Call it before the records are visited, unless there is only one small one. */
  void finish() {
    try {
      out.flush();
    } catch (IOException e) {
      failure = e;
    }
    if (failure != null) {
      throw new SpoolException(failure);
    }
    Arrays.sort(entries, 0, count);
  }

  /** How many records it gives. */
  public int size() {
    return count;
  }

  /** About the size of their keys and values. */
  public long bytes() {
    return bytes;
  }

  /** Visits the records, a graph at a time. It can be called again. */
  public void forEach(Consumer<ChangeRecord> visitor) {
    int start = 0;
    for (int end = 1; end <= count; end++) {
      if (end == count || entries[end] >> Integer.SIZE != entries[start] >> Integer.SIZE) {
        visitSameHash(start, end, visitor);
        start = end;
      }
    }
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(file);
  }

  private void visitSameHash(int start, int end, Consumer<ChangeRecord> visitor) {
    if (end - start == 1) {
      visitor.accept(read((int) entries[start]));
      return;
    }
    Map<GraphKey, List<Integer>> graphs = new LinkedHashMap<>();
    for (int at = start; at < end; at++) {
      int number = (int) entries[at];
      graphs.computeIfAbsent(read(number).graph(), graph -> new ArrayList<>()).add(number);
    }
    for (List<Integer> numbers : graphs.values()) {
      String id = UUID.randomUUID().toString();
      int last = numbers.size() - 1;
      for (int index = 0; index <= last; index++) {
        ChangeRecord record = read(numbers.get(index));
        visitor.accept(last == 0 ? record : asPart(record, new Part(id, index, index == last)));
      }
    }
  }

  private static ChangeRecord asPart(ChangeRecord record, Part part) {
    GraphChange alone = GraphChangeCodec.decode(record.value());
    return new ChangeRecord(
        record.graph(),
        GraphChangeCodec.encode(
            new GraphChange(
                alone.operation(), alone.terms(), alone.triples(), alone.retractions(), part)));
  }

  private void store(ChangeRecord record, int index) {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("quadsieve-message", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
        out =
            new BufferedOutputStream(
                ChunkedOutputStream.builder()
                    .setOutputStream(Channels.newOutputStream(file))
                    .setBufferSize(TRANSFER_BYTES)
                    .get(),
                TRANSFER_BYTES);
      }
      Frames.write(record, out);
    } catch (IOException e) {
      failure = e;
    } catch (UncheckedIOException e) {
      failure = e.getCause();
    }
    if (index == ends.length) {
      ends = Arrays.copyOf(ends, 2 * index + 8);
    }
    ends[index] = Math.toIntExact(start(index) + Frames.size(record));
  }

  private ChangeRecord read(int number) {
    int index = number - inMemory.size();
    if (index < 0) {
      return inMemory.get(number);
    }
    ByteBuffer frame = ByteBuffer.allocate(ends[index] - start(index));
    try {
      while (frame.position() < frame.capacity()) {
        frame.limit(Math.min(frame.capacity(), frame.position() + TRANSFER_BYTES));
        if (Objects.requireNonNull(file).read(frame, (long) start(index) + frame.position()) < 0) {
          throw new EOFException("it is cut short");
        }
      }
      return Objects.requireNonNull(Frames.read(new ByteArrayInputStream(frame.array())));
    } catch (IOException e) {
      throw new SpoolException(e);
    }
  }

  private int start(int index) {
    return index == 0 ? 0 : ends[index - 1];
  }
}
