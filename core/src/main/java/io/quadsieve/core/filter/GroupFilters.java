package io.quadsieve.core.filter;

import io.quadsieve.core.file.SectionReader;
import io.quadsieve.core.file.SectionWriter;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.pattern.PatternVector;
import java.io.IOException;
import java.lang.invoke.VarHandle;

/**
 * A group's seven counting filters, updated in place by one thread while any thread probes.
 *
 * <p>A reader's filter never lacks a key that its data holds. Keys are added before the data is
 * published and removed after. A reader of data older than the last removal gets "maybe".
 */
public final class GroupFilters {
  private static final double LONGEST_STRIDE = 64;
  private static final double STRIDE_UP_TO_QUADS = 300_000;
  private static final int KEYS_AT_ONCE = 64;

  private interface Update {
    void apply(CountingFilter filter, long[] keys, int[] starts, int count);
  }

  private final CountingFilter[] filters;
  private volatile long lastRemoval;

  GroupFilters(CountingFilter[] filters) {
    this.filters = filters;
  }

  public static GroupFilters read(SectionReader in) throws IOException {
    CountingFilter[] filters = new CountingFilter[KeyPattern.ALL.size()];
    for (int index = 0; index < filters.length; index++) {
      filters[index] = CountingFilter.read(in);
    }
    return new GroupFilters(filters);
  }

  public void write(SectionWriter out) throws IOException {
    for (CountingFilter filter : filters) {
      filter.write(out);
    }
  }

  public CountingFilter filter(KeyPattern pattern) {
    return filters[pattern.ordinal()];
  }

  public void add(PatternVector vector) {
    update(vector, CountingFilter::add);
  }

  /** Removes the keys of triples that the data no longer holds from this version on. */
  public void remove(PatternVector vector, long version) {
    lastRemoval = version;
    VarHandle.storeStoreFence();
    update(vector, CountingFilter::remove);
  }

  /** Whether that version of the group's data may hold the key. */
  public boolean mayHold(KeyPattern pattern, long key, long version) {
    if (filter(pattern).mayHold(key)) {
      return true;
    }
    VarHandle.loadLoadFence();
    return lastRemoval > version;
  }

  public boolean hasOutgrown(double errorRate) {
    for (CountingFilter filter : filters) {
      if (filter.hasOutgrown(errorRate)) {
        return true;
      }
    }
    return false;
  }

  /** Makes empty filters with room for at least twice the keys that these hold. */
  public GroupFilters enlarged(long quads, FilterFactory factory) {
    // Small groups take long strides: rebuilds were a quarter of a load, and a flush trims the
    // slack.
    double factor = Math.max(2, Math.min(LONGEST_STRIDE, STRIDE_UP_TO_QUADS / quads));
    return factory.sizedFor(
        pattern -> factor * Math.min((double) quads, filter(pattern).distinctKeys()));
  }

  public long bytes() {
    long bytes = 0;
    for (CountingFilter filter : filters) {
      bytes += filter.bytes();
    }
    return bytes;
  }

  private void update(PatternVector vector, Update update) {
    long[] keys = new long[Math.min(KEYS_AT_ONCE, vector.size())];
    int[] starts = new int[keys.length + 1];
    for (KeyPattern pattern : KeyPattern.ALL) {
      for (int first = 0; first < vector.size(); first += keys.length) {
        int end = Math.min(vector.size(), first + keys.length);
        int count = 0;
        long last = ~vector.key(pattern, first);
        for (int triple = first; triple < end; triple++) {
          // Neighbouring triples often share a key, which is then listed once.
          long key = vector.key(pattern, triple);
          keys[count] = key;
          starts[count] = triple;
          count += Long.signum(key ^ last) & 1;
          last = key;
        }
        starts[count] = end;
        update.apply(filter(pattern), keys, starts, count);
      }
    }
  }
}
