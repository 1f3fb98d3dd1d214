package io.quadsieve.core.store;

import io.quadsieve.core.filter.GraphFilters;
import io.quadsieve.core.rows.MemoryTable;
import io.quadsieve.core.rows.QuadTable;
import org.jspecify.annotations.Nullable;

/** What the views of a group share between two flushes: the store, node ids and graph slots. */
record Generation(
    @Nullable StoredGroup stored,
    int[] graphStarts,
    long[] graphDigests,
    GraphFilters graphFilters,
    GroupDictionary dictionary,
    GraphSlots slots) {

  static Generation empty() {
    return of(
        null, GraphDirectory.ofSize(0), new GraphFilters.Builder(new int[0], new long[0]).build());
  }

  static Generation of(@Nullable StoredGroup stored, GraphDirectory graphs, GraphFilters filters) {
    GroupDictionary dictionary = new GroupDictionary(stored == null ? null : stored.store);
    return new Generation(
        stored,
        graphs.starts(),
        graphs.digests(),
        filters,
        dictionary,
        new GraphSlots(dictionary, graphs));
  }

  QuadTable table() {
    return stored == null ? MemoryTable.EMPTY : stored.store;
  }

  int storedGraphs() {
    return graphStarts.length - 1;
  }
}
