package io.quadsieve.core.file;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Hands out zeroed, little-endian memory that stays off the heap when it is large. Such memory is a
 * private map of an empty, deleted file: it is never written to disk, no JVM option limits it, and
 * it goes when it is collected. Safe for any thread.
 */
public record OffHeap(Path directory) {
  static final String PREFIX = "memory";

  /** What is held for a moment may be this large and still be on the heap. */
  public static final long TEMPORARY_HEAP_BYTES =
      Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 128);

  private static final int LASTING_HEAP_BYTES = 32 << 10;
  private static final int PAGE_BYTES = 1 << 12;
  private static final int ZEROS_AT_ONCE = 1 << 18;
  private static final long COLLECT_AFTER_BYTES = 512L << 20;

  // Linux also limits the number of maps, so a small one counts as this much.
  private static final long BYTES_PER_MAP_AT_LEAST = 128 << 10;
  private static final AtomicLong UNCOLLECTED_BYTES = new AtomicLong();

  /** For what each of thousands of groups keeps. */
  public ByteBuffer lasting(long bytes) {
    return allocate(bytes, LASTING_HEAP_BYTES);
  }

  /** For what one piece of work needs until it ends. */
  public ByteBuffer temporary(long bytes) {
    return allocate(bytes, TEMPORARY_HEAP_BYTES);
  }

  /**
   * For new memory that will be read and then written all over. A page that is read first faults
   * twice, and the second fault interrupts every core.
   */
  public static ByteBuffer touched(ByteBuffer zeroed) {
    for (long at = 0; at < zeroed.limit(); at += PAGE_BYTES) {
      zeroed.put((int) at, (byte) 0);
    }
    return zeroed;
  }

  /** Opens an empty file that goes when it is closed. */
  public FileChannel scratchFile() throws IOException {
    return FileChannel.open(
        Files.createTempFile(directory, PREFIX, null),
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }

  /**
   * For one of several parts of an array that may be larger than the machine's memory. The system
   * can write it to disk. Its space is taken now, since a full disk would later be a SIGBUS.
   */
  ByteBuffer pageable(long bytes) {
    collectLater(bytes);
    try (FileChannel file = scratchFile()) {
      ByteBuffer zeros = ByteBuffer.allocate(ZEROS_AT_ONCE);
      while (file.position() < bytes) {
        file.write(zeros.clear());
      }
      return file.map(FileChannel.MapMode.READ_WRITE, 0, bytes).order(ByteOrder.LITTLE_ENDIAN);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  /** Whether a file is one that a killed process left between making and deleting it. */
  public static boolean isLeftOver(Path file) {
    return file.getFileName().toString().startsWith(PREFIX);
  }

  /**
   * Notes a map that is, or soon will be, garbage. Java unmaps only in a collection, and until then
   * the map keeps its memory or its disk space, so this asks for one now and then.
   */
  public static void collectLater(long bytes) {
    if (UNCOLLECTED_BYTES.addAndGet(Math.max(BYTES_PER_MAP_AT_LEAST, bytes))
        > COLLECT_AFTER_BYTES) {
      UNCOLLECTED_BYTES.set(0);
      Thread collector = new Thread(System::gc, "quadsieve-unmap");
      collector.setDaemon(true);
      collector.start();
    }
  }

  private ByteBuffer allocate(long bytes, long heapBytes) {
    if (bytes <= heapBytes) {
      return ByteBuffer.allocate((int) bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
    collectLater(bytes);
    try (FileChannel file = scratchFile()) {
      return file.map(FileChannel.MapMode.PRIVATE, 0, bytes).order(ByteOrder.LITTLE_ENDIAN);
    } catch (IOException e) {
      // A full disk must not stop what needs no disk.
      return ByteBuffer.allocateDirect((int) bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
  }
}
