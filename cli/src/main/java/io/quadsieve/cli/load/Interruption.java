package io.quadsieve.cli.load;

import java.io.PrintWriter;

/** Says what was stored, and how to go on, when the process is stopped during a load. */
final class Interruption implements AutoCloseable {
  private final Thread hook;

  Interruption(PrintWriter err, Uploader uploader) {
    hook =
        new Thread(
            () -> {
              err.println();
              err.println("Interrupted. " + uploader.stored());
              err.flush();
            });
    Runtime.getRuntime().addShutdownHook(hook);
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException stopping) {
      return;
    }
  }
}
