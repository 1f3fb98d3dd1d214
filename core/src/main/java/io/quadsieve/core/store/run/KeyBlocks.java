package io.quadsieve.core.store.run;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.rows.Rows;
import io.quadsieve.core.term.Dictionary;
import java.util.Arrays;
import java.util.List;

/**
 * Reads the keys of a table, a block of rows at a time. Every pattern is a prefix of some order, so
 * equal keys lie side by side and no hash set is needed to count them. For one thread.
 */
final class KeyBlocks {
  private static final int MOST_ROWS = 256;
  private static final int MOST_CACHED_HASHES = 1 << 16;
  private static final int PARTS = 3;
  private static final int NO_ID = Integer.MAX_VALUE;

  /** An order, and the patterns that its first one, two and three parts of a triple give. */
  record Prefixes(Order order, List<KeyPattern> patterns) {}

  static final List<Prefixes> IN_GRAPH = prefixes(Order.GSPO, Order.GPOS, Order.GOSP);
  static final List<Prefixes> ACROSS_GRAPHS = prefixes(Order.SPOG, Order.POSG, Order.OSPG);

  /** What {@link #readKeys} has found. */
  final long[] keys = new long[MOST_ROWS];

  /** For each key the place in the block of its first row, and then the size of the block. */
  final int[] starts = new int[MOST_ROWS + 1];

  private final QuadTable table;
  private final Dictionary dictionary;

  /** Pairs of an id plus one and its term's hash, by the id's low bits. */
  private final long[] cache;

  private final int[][] ids = new int[PARTS][MOST_ROWS];
  private final long[][] hashes = new long[Order.WIDTH][MOST_ROWS];

  /** For each row, how many leading parts of its triple the row before it has too. */
  private final int[] shared = new int[MOST_ROWS];

  private final int[] previous = new int[PARTS];
  private Prefixes prefixes = IN_GRAPH.get(0);
  private int size;
  private int hashedParts;

  KeyBlocks(QuadTable table, Dictionary dictionary) {
    this.table = table;
    this.dictionary = dictionary;
    cache = new long[2 * Integer.highestOneBit(Math.min(MOST_CACHED_HASHES, table.size() + 16))];
  }

  /**
   * Runs a step for each block of a range. The range must not span graphs if the order has them.
   */
  void forEach(Prefixes read, int start, int end, Runnable step) {
    prefixes = read;
    Rows rows = table.rows(read.order);
    Arrays.fill(previous, NO_ID);
    for (int row = start; row < end; row += size) {
      size = Math.min(MOST_ROWS, end - row);
      hashedParts = 0;
      for (int part = 0; part < read.patterns.size(); part++) {
        rows.readColumn(row, size, column(part), ids[part]);
        compare(part);
      }
      step.run();
    }
  }

  /** How many keys of one of the patterns begin in this block. It reads no hash. */
  int countKeys(int part) {
    int count = 0;
    for (int row = 0; row < size; row++) {
      count += (shared[row] - part - 1) >>> 31;
    }
    return count;
  }

  /**
   * Fills {@link #keys} and {@link #starts} for one of the patterns, and returns their number. A
   * key that goes on from the last block comes again.
   */
  int readKeys(int part) {
    for (; hashedParts <= part; hashedParts++) {
      long[] into = hashes[prefixes.order.position(column(hashedParts))];
      for (int row = 0; row < size; row++) {
        into[row] = hash(ids[hashedParts][row]);
      }
    }
    starts[0] = 0;
    int count = 1;
    for (int row = 1; row < size; row++) {
      // Without a branch: the row stays in the list if it begins a key.
      starts[count] = row;
      count += (shared[row] - part - 1) >>> 31;
    }
    starts[count] = size;
    KeyPattern pattern = prefixes.patterns.get(part);
    for (int at = 0; at < count; at++) {
      int row = starts[at];
      keys[at] =
          pattern.key(
              hashes[Order.SUBJECT][row], hashes[Order.PREDICATE][row], hashes[Order.OBJECT][row]);
    }
    return count;
  }

  private int column(int part) {
    return prefixes.order.endsWithGraph() ? part : part + 1;
  }

  private void compare(int part) {
    int[] column = ids[part];
    int before = previous[part];
    for (int row = 0; row < size; row++) {
      int agreed = part == 0 ? 0 : shared[row];
      // Ids are not negative, so this is 1 if all parts so far are equal, and else 0.
      shared[row] = agreed + ((((column[row] ^ before) | (agreed ^ part)) - 1) >>> 31);
      before = column[row];
    }
    previous[part] = before;
  }

  private long hash(int id) {
    int place = (2 * id) & (cache.length - 1);
    if (cache[place] != id + 1L) {
      cache[place + 1] = dictionary.hash(id);
      cache[place] = id + 1L;
    }
    return cache[place + 1];
  }

  private static List<Prefixes> prefixes(Order bySubject, Order byPredicate, Order byObject) {
    return List.of(
        new Prefixes(bySubject, List.of(KeyPattern.S, KeyPattern.SP, KeyPattern.SPO)),
        new Prefixes(byPredicate, List.of(KeyPattern.P, KeyPattern.PO)),
        new Prefixes(byObject, List.of(KeyPattern.O, KeyPattern.SO)));
  }
}
