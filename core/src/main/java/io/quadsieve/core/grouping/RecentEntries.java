package io.quadsieve.core.grouping;

import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import it.unimi.dsi.fastutil.HashCommon;
import org.jspecify.annotations.Nullable;

/**
 * A table of the state whose keys are numbers. It remembers the entries that were used last, since
 * placing a graph reads several, and similar graphs read the same. Nothing else may write to the
 * table. For one thread.
 */
final class RecentEntries {
  private static final int PLACES = 1 << 11;

  /** A value of null says that the state has none. */
  private record Entry(long number, byte @Nullable [] value) {}

  private final KeyValueState state;
  private final Table table;
  private final @Nullable Entry[] recent = new Entry[PLACES];

  RecentEntries(KeyValueState state, Table table) {
    this.state = state;
    this.table = table;
  }

  byte @Nullable [] get(long number) {
    Entry entry = recent[place(number)];
    if (entry == null || entry.number != number) {
      entry = new Entry(number, state.get(table.key(number)));
      recent[place(number)] = entry;
    }
    return entry.value;
  }

  void put(long number, byte[] value) {
    state.put(table.key(number), value);
    recent[place(number)] = new Entry(number, value);
  }

  void delete(long number) {
    state.delete(table.key(number));
    recent[place(number)] = new Entry(number, null);
  }

  private static int place(long number) {
    return (int) HashCommon.mix(number) & (PLACES - 1);
  }
}
