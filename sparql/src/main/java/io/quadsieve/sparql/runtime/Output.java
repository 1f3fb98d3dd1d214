package io.quadsieve.sparql.runtime;

/**
 * Gathers an operator's rows into batches for its sink. The first batches are small, so that a
 * LIMIT or an EXISTS can stop the operator early.
 */
public final class Output {
  public static final int MOST_ROWS = 1024;
  private static final int MOST_CELLS = 1 << 14;
  private static final int FIRST_ROWS = 16;

  /** After this much work, rows that are waiting go on although their batch is not full. */
  private static final long PATIENCE = 1 << 16;

  private final Worker worker;
  private final Sink sink;
  private final Batch rows;
  private final int most;
  private int limit;
  private long flushed;

  public Output(Worker worker, Sink sink) {
    this.worker = worker;
    this.sink = sink;
    rows = worker.borrow();
    most = mostRows(rows.width());
    limit = Math.min(FIRST_ROWS, most);
    worker.memory().hold(rows.growth(), WorkingMemory.FOR_ROWS);
    flushed = worker.work();
  }

  /** How many rows of so many slots make a full batch. The wider they are, the fewer. */
  public static int mostRows(int width) {
    return Math.max(1, Math.min(MOST_ROWS, MOST_CELLS / (width + 1)));
  }

  /** Where to add a row, before calling {@link #added}. */
  public Batch rows() {
    return rows;
  }

  /** False if the sink wants no more. */
  public boolean added() {
    worker.tick(1);
    return rows.size() < limit || flush();
  }

  /** How many rows may be added at once, before calling {@link #added(int)}. */
  public int room() {
    return Math.max(1, limit - rows.size());
  }

  public boolean added(int count) {
    worker.tick(count);
    return rows.size() < limit || flush();
  }

  /** For a search that may run long between rows. */
  public boolean flushIfStale() {
    return rows.size() == 0 || worker.work() - flushed < PATIENCE || flush();
  }

  /** Passes on the last rows if {@code more} are wanted, and returns whether they still are. */
  public boolean finish(boolean more) {
    boolean result = more && flush();
    worker.giveBack(rows);
    return result;
  }

  /** Passes on the rows that are waiting. */
  public boolean flush() {
    if (rows.size() == 0) {
      return true;
    }
    worker.memory().hold(rows.growth(), WorkingMemory.FOR_ROWS);
    boolean more = sink.accept(rows);
    rows.clear();
    limit = Math.min(most, 8 * limit);
    flushed = worker.work();
    return more;
  }
}
