package io.quadsieve.core.filter;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.pattern.KeyPattern;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Makes the filters of one shard's groups, off the heap unless they are small. */
public record FilterFactory(double errorRate, OffHeap memory, Map<Integer, Shelf> shelves) {
  public FilterFactory(double errorRate, OffHeap memory) {
    this(errorRate, memory, new HashMap<>());
  }

  /** Returns a group's place on the shelves. For the shard's writer. */
  public Shelf.Column column(int group) {
    return shelves
        .computeIfAbsent(group / Shelf.GROUPS, unused -> new Shelf(memory))
        .column(group % Shelf.GROUPS);
  }

  /** Returns empty filters that reach the error rate at so many distinct keys of each pattern. */
  public GroupFilters sizedFor(ToDoubleFunction<KeyPattern> keys) {
    int[] sizes =
        KeyPattern.ALL.stream()
            .mapToInt(pattern -> CountingFilter.bytesFor(keys.applyAsDouble(pattern), errorRate))
            .toArray();
    long total = Arrays.stream(sizes).asLongStream().sum();
    // One map for all seven, where that can hold them.
    ByteBuffer shared = total <= Integer.MAX_VALUE ? OffHeap.touched(memory.lasting(total)) : null;
    CountingFilter[] filters = new CountingFilter[sizes.length];
    int at = 0;
    for (int index = 0; index < sizes.length; at += sizes[index++]) {
      filters[index] =
          new CountingFilter(
              CountingFilter.probesFor(errorRate),
              shared == null ? memory.lasting(sizes[index]) : shared.slice(at, sizes[index]));
    }
    return new GroupFilters(filters);
  }
}
