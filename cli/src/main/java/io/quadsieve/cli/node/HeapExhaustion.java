package io.quadsieve.cli.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.kafka.RecordPlace;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.Property;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;

/**
 * Ends the process at once when the heap runs out. The error can strike any thread, the broker's
 * too, and a node without one of them hangs or misleads. A restart loses nothing acknowledged.
 *
 * <p>The JVM's own option for this cannot be set from inside, and would not say which records were
 * being read. So this watches three ways: errors that end a thread, errors that a library catches
 * and logs, and a soft reference, which the JVM clears before it throws the error.
 */
final class HeapExhaustion {
  private static final int PROBE_BYTES = 2 << 20;
  private static final int TOUCH_MILLIS = 200;
  private static final int LONGEST_CHAIN = 50;
  private static final int ATTEMPTS = 20;
  private static final long PAUSE_NANOS = 50_000_000;

  private final FileOutputStream err = new FileOutputStream(FileDescriptor.err);
  private final byte[] headline =
      ("quadsieve: out of memory in a heap of %d MiB, so the node ends. Acknowledged writes are"
              + " kept. Start it with more, as in JAVA_OPTS=-Xmx%dm\n")
          .formatted(Runtime.getRuntime().maxMemory() >> 20, Runtime.getRuntime().maxMemory() >> 19)
          .getBytes(UTF_8);
  private final Runtime runtime = Runtime.getRuntime();
  private volatile Supplier<List<RecordPlace>> inHand = List::of;

  /** Starts watching, for the rest of the process's life. */
  void install() {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, error) -> {
          endIfExhausted(error);
          LogManager.getLogger(HeapExhaustion.class).error("{} has ended", thread.getName(), error);
        });
    AbstractAppender logged =
        new AbstractAppender("heap", null, null, true, Property.EMPTY_ARRAY) {
          @Override
          public void append(LogEvent event) {
            endIfExhausted(event.getThrown());
          }
        };
    logged.start();
    if (LogManager.getRootLogger() instanceof Logger root) {
      root.addAppender(logged);
    }
    Thread probe = new Thread(this::probe, "quadsieve-heap-probe");
    probe.setDaemon(true);
    probe.start();
  }

  /** Sets who knows the records that are being read, for the last message. */
  void ask(Supplier<List<RecordPlace>> recordsInHand) {
    inHand = recordsInHand;
  }

  private void probe() {
    try {
      ReferenceQueue<byte[]> cleared = new ReferenceQueue<>();
      while (true) {
        // If the heap is still full once the reference is cleared, this allocation fails.
        SoftReference<byte[]> reserve = new SoftReference<>(new byte[PROBE_BYTES], cleared);
        // Reading it keeps an ordinary collection from clearing it.
        while (reserve.get() != null) {
          cleared.remove(TOUCH_MILLIS);
        }
      }
    } catch (OutOfMemoryError e) {
      end();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void endIfExhausted(@Nullable Throwable error) {
    Throwable cause = error;
    for (int depth = 0; cause != null && depth < LONGEST_CHAIN; depth++) {
      if (cause instanceof OutOfMemoryError) {
        end();
      }
      cause = cause.getCause();
    }
  }

  private synchronized void end() {
    try {
      err.write(headline);
      for (int attempt = 0; attempt < ATTEMPTS && !namedRecords(); attempt++) {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    } catch (IOException e) {
      // Nobody is listening, and the exit status still tells.
    } finally {
      runtime.halt(ExitCode.SOFTWARE);
    }
  }

  /** This needs a little heap, which the thread that filled it gives back once it fails too. */
  private boolean namedRecords() throws IOException {
    try {
      StringBuilder lines = new StringBuilder();
      for (RecordPlace place : inHand.get()) {
        lines.append(
            ("quadsieve: it was reading %s. If it ends there every time, the last resort is"
                    + " `quadsieve set-aside %1$s` with this node's options\n")
                .formatted(place));
      }
      err.write(lines.toString().getBytes(UTF_8));
      return true;
    } catch (VirtualMachineError stillFull) {
      return false;
    }
  }
}
