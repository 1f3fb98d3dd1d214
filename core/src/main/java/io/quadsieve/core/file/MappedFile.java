package io.quadsieve.core.file;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A read-only map of a file of any size, or of a part of one. It holds no descriptor, and lasts
 * until it is collected, so a query can outlive the file's deletion.
 *
 * <p>Each block of 512 bytes can have a CRC-32C, so that a reader can verify the few bytes that it
 * depends on without reading the file.
 */
public final class MappedFile {
  public static final int BLOCK_BYTES = 512;

  private static final int SEGMENT_BITS = 30;
  private static final int SEGMENT_SIZE = 1 << SEGMENT_BITS;
  private static final int SHORT_COPY_BYTES = 64;
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  public static final int LONG_COPY_BYTES = 1 << 20;

  /**
   * A query learns a term's size, and reserves it, only once it has read it. So long ones are read
   * one at a time, or many queries at once would fill the heap before any was refused.
   */
  private static final Object LONG_COPIES = new Object();

  /** A segment goes on into the next by so much, so that short reads need only one. */
  private static final int OVERLAP = 1 << 12;

  private static final int BLOCK_BITS = Integer.numberOfTrailingZeros(BLOCK_BYTES);

  /** The sums of the blocks, from some address of a file on. */
  private record Sums(MappedFile file, long address) {}

  private record LongCopy(Object key, WeakReference<byte[]> bytes) {}

  private final Path path;
  private final ByteBuffer[] segments;
  private final ByteBuffer firstSegment;
  private final long size;
  private final @Nullable Sums sums;
  private volatile boolean damaged;

  @GuardedBy("LONG_COPIES")
  private @Nullable LongCopy lastCopy;

  private MappedFile(Path path, ByteBuffer[] segments, long size, @Nullable Sums sums) {
    this.path = path;
    this.segments = segments;
    firstSegment = segments[0];
    this.size = size;
    this.sums = sums;
  }

  public static MappedFile of(Path path) throws IOException {
    return of(path, ByteOrder.BIG_ENDIAN);
  }

  public static MappedFile of(Path path, ByteOrder order) throws IOException {
    try (FileChannel channel = FileChannel.open(path)) {
      long size = channel.size();
      ByteBuffer[] segments = new ByteBuffer[(int) (size >>> SEGMENT_BITS) + 1];
      for (int index = 0; index < segments.length; index++) {
        long start = (long) index << SEGMENT_BITS;
        long length = Math.min(SEGMENT_SIZE + OVERLAP, size - start);
        segments[index] = channel.map(FileChannel.MapMode.READ_ONLY, start, length).order(order);
      }
      return new MappedFile(path, segments, size, null);
    }
  }

  /** Wraps a section of the file at that path. */
  public static MappedFile of(Path path, ByteBuffer section) {
    int size = section.limit();
    ByteBuffer[] segments = new ByteBuffer[(size >>> SEGMENT_BITS) + 1];
    for (int index = 0; index < segments.length; index++) {
      int start = index << SEGMENT_BITS;
      segments[index] = section.slice(start, size - start).order(section.order());
    }
    return new MappedFile(path, segments, size, null);
  }

  /** Computes what {@link #checkedBy} takes. */
  public ByteBuffer computeBlockSums(OffHeap memory) {
    int blocks = Math.toIntExact((size + (1 << BLOCK_BITS) - 1) >>> BLOCK_BITS);
    ByteBuffer sums = memory.temporary((long) blocks * Integer.BYTES);
    for (int block = 0; block < blocks; block++) {
      sums.putInt(block * Integer.BYTES, sum(block));
    }
    return sums;
  }

  /** Returns the same bytes, which {@link #verify} then compares with these sums. */
  public MappedFile checkedBy(ByteBuffer blockSums) {
    return new MappedFile(path, segments, size, new Sums(of(path, blockSums), 0));
  }

  /** The same for a little-endian file of whole blocks and then their sums. It hides the sums. */
  public MappedFile checkedByItsEnd() {
    long checked = size / (BLOCK_BYTES + Integer.BYTES) * BLOCK_BYTES;
    return new MappedFile(path, segments, checked, new Sums(this, checked));
  }

  /** Throws if a byte of the range has changed since it was written. */
  public void verify(long start, long end) {
    if (start < 0 || end > size) {
      throw damaged();
    }
    Sums known = sums;
    for (long block = start >>> BLOCK_BITS; known != null && block << BLOCK_BITS < end; block++) {
      if (known.file.getInt(known.address + block * Integer.BYTES) != sum(block)) {
        throw damaged();
      }
    }
  }

  /** Notes that the file is damaged, and returns what its reader must throw. */
  public QuadsieveException damaged() {
    damaged = true;
    return new QuadsieveException(
        Fault.DAMAGED, "a store is damaged and will be rebuilt: " + path + " fails its checksum");
  }

  public boolean isDamaged() {
    return damaged;
  }

  public long size() {
    return size;
  }

  /** The buffer that holds an address, and the 4,096 bytes or the B+tree page from there on. */
  public ByteBuffer segment(long address) {
    return address >>> SEGMENT_BITS == 0
        ? firstSegment
        : segments[(int) (address >>> SEGMENT_BITS)];
  }

  public static int offset(long address) {
    return (int) address & (SEGMENT_SIZE - 1);
  }

  public byte getByte(long address) {
    return segment(address).get(offset(address));
  }

  public int getInt(long address) {
    return segment(address).getInt(offset(address));
  }

  public long getLong(long address) {
    return segment(address).getLong(offset(address));
  }

  public byte[] getBytes(long address, int length) {
    // A damaged length must not become an allocation.
    if (length < 0 || address + length > size) {
      throw damaged();
    }
    return length < LONG_COPY_BYTES
        ? copy(address, length)
        : inTurn(List.of(address, length), () -> copy(address, length));
  }

  /**
   * Makes a copy of {@link #LONG_COPY_BYTES} or more, while no other thread does. Readers who ask
   * for an equal key one after another may get the same array, so none may write to it.
   */
  public byte[] inTurn(Object key, Supplier<byte[]> copy) {
    synchronized (LONG_COPIES) {
      byte[] bytes = lastCopy != null && lastCopy.key.equals(key) ? lastCopy.bytes.get() : null;
      if (bytes == null) {
        bytes = copy.get();
        lastCopy = new LongCopy(key, new WeakReference<>(bytes));
      }
      return bytes;
    }
  }

  private byte[] copy(long address, int length) {
    byte[] bytes = new byte[length];
    copy(address, bytes, 0, length);
    return bytes;
  }

  public void copy(long address, byte[] into, int at, int length) {
    if (length <= SHORT_COPY_BYTES && firstSegment.order() == ByteOrder.LITTLE_ENDIAN) {
      copyShort(segment(address), offset(address), into, at, length);
      return;
    }
    int first = Math.min(length, SEGMENT_SIZE - offset(address));
    segment(address).get(offset(address), into, at, first);
    if (first < length) {
      segment(address + first).get(0, into, at + first, length - first);
    }
  }

  /** Most terms are so short that a bulk copy spends longer on its checks than on their bytes. */
  private static void copyShort(ByteBuffer from, int offset, byte[] into, int at, int length) {
    if (length < Long.BYTES) {
      for (int done = 0; done < length; done++) {
        into[at + done] = from.get(offset + done);
      }
      return;
    }
    int last = length - Long.BYTES;
    for (int done = 0; done < last; done += Long.BYTES) {
      WORDS.set(into, at + done, from.getLong(offset + done));
    }
    WORDS.set(into, at + last, from.getLong(offset + last));
  }

  private int sum(long block) {
    long address = block << BLOCK_BITS;
    CRC32C checksum = new CRC32C();
    checksum.update(
        segment(address).slice(offset(address), (int) Math.min(1 << BLOCK_BITS, size - address)));
    return (int) checksum.getValue();
  }
}
