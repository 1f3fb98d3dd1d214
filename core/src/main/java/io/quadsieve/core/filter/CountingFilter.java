package io.quadsieve.core.filter;

import io.quadsieve.core.file.SectionReader;
import io.quadsieve.core.file.SectionWriter;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A counting Bloom filter with four bits to a counter. A counter that reaches 15 stays there, so it
 * can err only towards "maybe". One thread writes; any thread may probe.
 *
 * <p>With few probes, all of a key's counters lie in one line of the processor's cache. Updates
 * wait for memory far more than they compute, so that makes them several times as fast.
 *
 * <p>Stored as two sections: the probes, the counters in use and a 1 if it has lines; and the
 * counters, two to a byte. Earlier releases wrote no third number, and had no lines.
 */
public final class CountingFilter {
  static final int SATURATED = 15;
  private static final int LINE_BYTES = 64;
  private static final int LINE_BITS = 7;

  /** Lines fill unevenly. With so few probes, a little more room makes up for that. */
  private static final int MOST_PROBES_IN_LINE = 5;

  private static final int MAX_BYTES = 1 << 30;

  private final int probes;
  private final boolean lines;
  private final ByteBuffer pairs;
  private final int lineCount;
  private long inUse;

  @SuppressWarnings("UnusedVariable") // It keeps the compiler from dropping the reads of fetch.
  private int fetched;

  /** An empty one, of a size that {@link #bytesFor} gave. */
  CountingFilter(int probes, ByteBuffer pairs) {
    this(probes, probes <= MOST_PROBES_IN_LINE, pairs, 0);
  }

  private CountingFilter(int probes, boolean lines, ByteBuffer pairs, long inUse) {
    this.probes = probes;
    this.lines = lines;
    this.pairs = pairs;
    lineCount = pairs.limit() / LINE_BYTES;
    this.inUse = inUse;
  }

  /** The size at which a filter reaches the error rate when it holds this many distinct keys. */
  static int bytesFor(double keys, double errorRate) {
    int probes = probesFor(errorRate);
    double even = errorRate / (probes <= MOST_PROBES_IN_LINE ? unevenness(probes) : 1);
    double bytes = -probes * keys / Math.log(1 - Math.pow(even, 1.0 / probes)) / 2;
    return (int) Math.min(MAX_BYTES, LINE_BYTES * Math.max(1, Math.ceil(bytes / LINE_BYTES)));
  }

  /**
   * How much more often a filter errs with lines than without. It follows from the variance of the
   * number of keys in a line, when half of the counters are in use.
   */
  private static double unevenness(int probes) {
    return 1 + probes * probes * (probes - 1) / 340.0;
  }

  static int probesFor(double errorRate) {
    return (int) Math.max(1, Math.round(-Math.log(errorRate) / Math.log(2)));
  }

  static CountingFilter read(SectionReader in) throws IOException {
    long[] numbers = in.nextNumbers();
    return new CountingFilter(
        (int) numbers[0], numbers.length > 2 && numbers[2] == 1, in.next(), numbers[1]);
  }

  void write(SectionWriter out) throws IOException {
    out.addNumbers(probes, inUse, lines ? 1 : 0);
    out.add(pairs);
  }

  /** Adds each key as often as its start lies before the next one. */
  public void add(long[] keys, int[] starts, int count) {
    fetch(keys, count);
    long used = 0;
    for (int at = 0; at < count; at++) {
      long key = keys[at];
      int times = starts[at + 1] - starts[at];
      for (int probe = 0; probe < probes; probe++) {
        int counter = position(key, probe);
        int pair = pairs.get(counter >>> 1);
        int shift = (counter & 1) << 2;
        int value = (pair >> shift) & SATURATED;
        // 1 if the value is 0. A branch here could not be predicted.
        used += (value - 1) >>> 31;
        pairs.put(counter >>> 1, (byte) (pair + (Math.min(times, SATURATED - value) << shift)));
      }
    }
    inUse += used;
  }

  /**
   * Reads the counters of some keys into the processor's cache. Plain reads wait for memory side by
   * side, where updates would wait one after the other.
   */
  private void fetch(long[] keys, int count) {
    int sum = 0;
    for (int probe = 0; probe < (lines ? 1 : probes); probe++) {
      for (int at = 0; at < count; at++) {
        sum += pairs.get(position(keys[at], probe) >>> 1);
      }
    }
    fetched = sum;
  }

  /** Takes back what {@link #add} did. */
  void remove(long[] keys, int[] starts, int count) {
    fetch(keys, count);
    for (int at = 0; at < count; at++) {
      remove(keys[at], starts[at + 1] - starts[at]);
    }
  }

  private void remove(long key, int times) {
    for (int probe = 0; probe < probes; probe++) {
      int counter = position(key, probe);
      int count = count(counter);
      if (count != SATURATED && count != 0) {
        inUse -= count <= times ? 1 : 0;
        shift(counter, -Math.min(times, count));
      }
    }
  }

  public boolean mayHold(long key) {
    for (int probe = 0; probe < probes; probe++) {
      if (count(position(key, probe)) == 0) {
        return false;
      }
    }
    return true;
  }

  /** The chance that an absent key gets "maybe", from the share of counters in use. */
  public double errorRate() {
    double rate = lines ? unevenness(probes) : 1;
    // Every change asks, and Math.pow is slow.
    for (int probe = 0; probe < probes; probe++) {
      rate *= fill();
    }
    return rate;
  }

  /** Whether the filter is past the error rate, and a larger one would help. */
  boolean hasOutgrown(double errorRate) {
    return pairs.limit() < MAX_BYTES && errorRate() > errorRate;
  }

  /** Estimates the number of distinct keys; infinite when every counter is in use. */
  double distinctKeys() {
    return -2.0 * pairs.limit() / probes * Math.log(1 - fill());
  }

  int bytes() {
    return pairs.limit();
  }

  int count(int counter) {
    return (pairs.get(counter >>> 1) >> ((counter & 1) << 2)) & 0xF;
  }

  private double fill() {
    return inUse / (2.0 * pairs.limit());
  }

  private void shift(int counter, int by) {
    pairs.put(counter >>> 1, (byte) (pairs.get(counter >>> 1) + (by << ((counter & 1) << 2))));
  }

  private int position(long key, int probe) {
    if (lines) {
      int line = (int) (((key >>> 32) * lineCount) >>> 32);
      // The product's high bits depend on all bits of the key.
      long mixed = (key * 0x9E3779B97F4A7C15L) << (probe * LINE_BITS);
      return line << LINE_BITS | (int) (mixed >>> (Long.SIZE - LINE_BITS));
    }
    long spread = (key + probe * Long.rotateLeft(key, 32)) >>> 32;
    return (int) ((spread * (2L * pairs.limit())) >>> 32);
  }
}
