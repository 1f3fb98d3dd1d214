package io.quadsieve.ingest.text;

/** Lets a bridge take turns with a node's other large work. */
@FunctionalInterface
public interface HeapLender {
  /** For a bridge that has the heap to itself. */
  HeapLender UNLIMITED = (bytes, work) -> work.run();

  /** Runs work that may hold about so many bytes, after waiting a while for them to be free. */
  void lend(long bytes, Runnable work);
}
