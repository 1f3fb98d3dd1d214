package io.quadsieve.bench.report;

/** Says on standard error what a benchmark is doing, and how long it has been running. */
public final class StepLog {
  private final long start = System.nanoTime();

  public void step(String step) {
    long seconds = (System.nanoTime() - start) / 1_000_000_000;
    System.err.printf("%3d:%02d  %s%n", seconds / 60, seconds % 60, step);
  }
}
