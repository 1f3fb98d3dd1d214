package io.quadsieve.core.store.run;

import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.filter.GraphFilters;
import io.quadsieve.core.filter.GroupFilters;
import io.quadsieve.core.filter.Shelf;
import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.rows.Rows;
import io.quadsieve.core.store.run.KeyBlocks.Prefixes;
import io.quadsieve.core.store.view.GraphDirectory;
import io.quadsieve.core.term.Dictionary;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.LongConsumer;
import java.util.function.LongToIntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** Derives filters from a table. For one thread. */
public final class KeyScan {
  /**
   * A graph with more quads in a table has a group to itself. The group's filters then say all that
   * its own could, so that one always says "maybe".
   */
  private static final int MOST_FILTERED_QUADS = 1 << 18;

  private final QuadTable table;
  private final Dictionary dictionary;
  private final KeyBlocks blocks;

  public KeyScan(QuadTable table, Dictionary dictionary) {
    this.table = table;
    this.dictionary = dictionary;
    blocks = new KeyBlocks(table, dictionary);
  }

  /** Lists the graphs. Their digests are filled in by {@link #addDigests}. */
  public GraphDirectory directory(IntFunction<ByteBuffer> memory) {
    Rows rows = table.rows(Order.GSPO);
    IntArrayList ends = new IntArrayList();
    long[] key = new long[1];
    for (int row = 0; row < rows.size(); row = ends.getInt(ends.size() - 1)) {
      key[0] = rows.get(row, 0);
      ends.add(rows.upperBound(row, rows.size(), key, 0, 1));
    }
    GraphDirectory directory = GraphDirectory.ofSize(ends.size(), rows.size(), memory);
    for (int graph = 0; graph < ends.size(); graph++) {
      int start = graph == 0 ? 0 : ends.getInt(graph - 1);
      long id = rows.get(start, 0);
      directory.enter(graph, id, dictionary.hash(id), start, ends.getInt(graph) - start);
    }
    return directory;
  }

  /** Makes the filters of a run, whose graphs have the slots that their node ids give. */
  public GraphFilters graphFilters(LongToIntFunction slotOfId, IntFunction<ByteBuffer> memory) {
    GraphDirectory directory = directory(memory);
    return graphFilters(directory, graph -> slotOfId.applyAsInt(directory.id(graph)), memory);
  }

  public GraphFilters graphFilters(
      GraphDirectory directory, IntUnaryOperator slotOfGraph, IntFunction<ByteBuffer> memory) {
    int[] slots = IntStream.range(0, directory.size()).map(slotOfGraph).toArray();
    long[] distinct = new long[slots.length];
    Arrays.setAll(
        distinct, graph -> isFiltered(directory, graph) ? countKeys(directory, graph) : 0);
    GraphFilters.Builder filters = new GraphFilters.Builder(slots, distinct, memory);
    for (int graph = 0; graph < slots.length; graph++) {
      if (isFiltered(directory, graph)) {
        addKeys(directory, graph, filters);
      } else {
        filters.addEveryKey(graph);
      }
    }
    return filters.build();
  }

  public void addDigests(GraphDirectory directory) {
    Prefixes bySubject = KeyBlocks.IN_GRAPH.get(0);
    int whole = bySubject.patterns().indexOf(KeyPattern.SPO);
    for (int graph = 0; graph < directory.size(); graph++) {
      long[] digest = {0};
      blocks.forEach(
          bySubject,
          directory.start(graph),
          directory.start(graph + 1),
          () -> {
            for (int at = blocks.readKeys(whole) - 1; at >= 0; at--) {
              digest[0] += blocks.keys[at];
            }
          });
      directory.setStoredDigest(graph, digest[0]);
    }
  }

  public GroupFilters groupFilters(double headroom, FilterFactory factory, LongConsumer shelf) {
    long[] distinct = new long[KeyPattern.ALL.size()];
    scan(
        KeyBlocks.ACROSS_GRAPHS,
        0,
        table.size(),
        (pattern, part) -> distinct[pattern.ordinal()] += blocks.countKeys(part));
    // The constant keeps a filter of few keys from outgrowing its rate by chance.
    GroupFilters filters = factory.sizedFor(pattern -> headroom * distinct[pattern.ordinal()] + 64);
    addKeys(filters, shelf);
    return filters;
  }

  public void addKeys(GroupFilters filters, LongConsumer shelf) {
    scan(
        KeyBlocks.ACROSS_GRAPHS,
        0,
        table.size(),
        (pattern, part) -> {
          int count = blocks.readKeys(part);
          filters.filter(pattern).add(blocks.keys, blocks.starts, count);
          for (int at = 0; Shelf.takes(pattern) && at < count; at++) {
            shelf.accept(blocks.keys[at]);
          }
        });
  }

  private static boolean isFiltered(GraphDirectory directory, int graph) {
    return directory.start(graph + 1) - directory.start(graph) <= MOST_FILTERED_QUADS;
  }

  private long countKeys(GraphDirectory directory, int graph) {
    long[] keys = {0};
    scan(
        KeyBlocks.IN_GRAPH,
        directory.start(graph),
        directory.start(graph + 1),
        (pattern, part) -> keys[0] += blocks.countKeys(part));
    return keys[0];
  }

  private void addKeys(GraphDirectory directory, int graph, GraphFilters.Builder filters) {
    scan(
        KeyBlocks.IN_GRAPH,
        directory.start(graph),
        directory.start(graph + 1),
        (pattern, part) -> filters.add(graph, blocks.keys, blocks.readKeys(part)));
  }

  /** Gives each pattern for each block of a range, with its place among those of its order. */
  private void scan(List<Prefixes> orders, int start, int end, ObjIntConsumer<KeyPattern> step) {
    for (Prefixes prefixes : orders) {
      blocks.forEach(
          prefixes,
          start,
          end,
          () -> {
            for (int part = 0; part < prefixes.patterns().size(); part++) {
              step.accept(prefixes.patterns().get(part), part);
            }
          });
    }
  }
}
