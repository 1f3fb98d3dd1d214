package io.quadsieve.core.store.view;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.rows.MemoryTable;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.rows.Rows;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the quads of a view that match a pattern of node ids, through the store and its runs. Each
 * quad comes once, in no promised order. Reusable, allocation-free, for one thread.
 */
public final class QuadCursor {
  /** Matches every id. */
  public static final long ANY = -1;

  // Indexed by which parts are bound: subject 4, predicate 2, object 1.
  private static final Order[] IN_GRAPH = {
    Order.GSPO, Order.GOSP, Order.GPOS, Order.GPOS, Order.GSPO, Order.GOSP, Order.GSPO, Order.GSPO
  };
  private static final Order[] ACROSS_GRAPHS = {
    Order.SPOG, Order.OSPG, Order.POSG, Order.POSG, Order.SPOG, Order.OSPG, Order.SPOG, Order.SPOG
  };

  private static final Rows NO_ROWS = MemoryTable.EMPTY.rows(Order.GSPO);

  /** A seek first tries the rows that follow the last one's, so many of them. */
  private static final int NEAR = 128;

  /** The store, or one half of a run, with the part of it that is in scope and that matches. */
  private static final class Layer {
    final QuadTable table;
    final boolean removes;
    final @Nullable MaskedRows masked;
    Rows rows;
    int scopeStart;
    int scopeEnd;
    int start;
    int end;

    Layer(QuadTable table, boolean removes, @Nullable GraphMask mask) {
      masked = mask == null ? null : new MaskedRows(mask, table);
      this.table = table;
      this.removes = removes;
      rows = NO_ROWS;
    }
  }

  private final Generation generation;
  private final Layer[] layers;
  private final long[] key = new long[Order.WIDTH];
  private final long[] probe = new long[Order.WIDTH];

  /** Layers from this one on are out of scope. */
  private int layersInScope;

  private boolean oneGraph;
  private int slotInScope;
  private boolean anyRemoved;
  private Order order = Order.SPOG;
  private int firstOpen;
  private int layer;
  private Rows rows;
  private int row;
  private int end;

  /** The present layer's, unless all of its rows in scope are wanted. */
  private @Nullable MaskedRows masked;

  public QuadCursor(Generation generation, List<Run> runs) {
    this(generation, runs, null);
  }

  /** A mask holds across graphs. A single graph is entered by a slot, which only it has. */
  QuadCursor(Generation generation, List<Run> runs, @Nullable GraphMask mask) {
    this.generation = generation;
    layers = new Layer[1 + 2 * runs.size()];
    layers[0] = new Layer(generation.table(), false, mask);
    for (int run = 0; run < runs.size(); run++) {
      layers[1 + 2 * run] = new Layer(runs.get(run).removed(), true, mask);
      layers[2 + 2 * run] = new Layer(runs.get(run).added(), false, mask);
    }
    rows = layers[0].rows;
    inAllGraphs();
  }

  /** Lets later seeks see every graph, the unnamed one included. */
  public void inAllGraphs() {
    oneGraph = false;
    layersInScope = layers.length;
    for (Layer each : layers) {
      each.scopeStart = 0;
      each.scopeEnd = each.table.size();
    }
  }

  /** Confines later seeks to one graph. */
  public void inGraph(int slot) {
    oneGraph = true;
    slotInScope = slot;
    boolean stored = slot < generation.storedGraphs();
    layers[0].scopeStart = stored ? generation.graphs().start(slot) : 0;
    layers[0].scopeEnd = stored ? generation.graphs().start(slot + 1) : 0;
    layersInScope = 1;
    if (layers.length == 1 || !generation.slots().mayBeInRuns(slot)) {
      return;
    }
    probe[0] = generation.slots().id(slot);
    for (int index = 1; index < layers.length; index++) {
      Layer each = layers[index];
      Rows byGraph = each.table.rows(Order.GSPO);
      each.scopeStart = byGraph.lowerBound(0, byGraph.size(), probe, 0, 1);
      each.scopeEnd = byGraph.upperBound(each.scopeStart, byGraph.size(), probe, 0, 1);
      if (each.scopeStart < each.scopeEnd) {
        layersInScope = index + 1;
      }
    }
  }

  /** Goes before the first match, and returns exactly how many quads match. */
  public long seek(long subject, long predicate, long object) {
    int bound = (subject == ANY ? 0 : 4) | (predicate == ANY ? 0 : 2) | (object == ANY ? 0 : 1);
    order = (oneGraph ? IN_GRAPH : ACROSS_GRAPHS)[bound];
    key[order.column(Order.SUBJECT)] = subject;
    key[order.column(Order.PREDICATE)] = predicate;
    key[order.column(Order.OBJECT)] = object;
    int from = oneGraph ? 1 : 0;
    int to = from + Integer.bitCount(bound);
    firstOpen = to;
    long count = 0;
    anyRemoved = false;
    for (int index = 0; index < layersInScope; index++) {
      Layer each = layers[index];
      int last = each.start;
      each.start = each.scopeStart;
      each.end = each.scopeEnd;
      if (each.start < each.end) {
        each.rows = each.table.rows(order);
        if (bound != 0) {
          boolean near =
              last > each.start
                  && each.end - last > NEAR
                  && each.rows.compare(last - 1, key, from, to) < 0
                  && each.rows.compare(last + NEAR, key, from, to) > 0;
          long range =
              each.rows.equalRange(
                  near ? last : each.start, near ? last + NEAR : each.end, key, from, to);
          each.start = (int) range;
          each.end = (int) (range >>> Integer.SIZE);
        }
        int matches = count(each, each.start, each.end);
        count += each.removes ? -matches : matches;
        anyRemoved |= each.removes && matches > 0;
      }
    }
    rewind();
    return count;
  }

  /** The rows that {@link #next} steps through after a seek, removed ones included. */
  public long span() {
    long span = 0;
    for (int index = 0; index < layersInScope; index += 2) {
      span += layers[index].end - layers[index].start;
    }
    return span;
  }

  /** Narrows the last seek to a part of its {@link #span}, so that threads can share it. */
  public void slice(long from, long to) {
    long before = 0;
    for (int index = 0; index < layersInScope; index += 2) {
      Layer each = layers[index];
      int length = each.end - each.start;
      each.end = each.start + (int) Math.max(0, Math.min(length, to - before));
      each.start += (int) Math.max(0, Math.min(length, from - before));
      before += length;
    }
    rewind();
  }

  /**
   * The layer of the present match. Layers are read one after another, and within one the copies of
   * a triple in several graphs lie side by side.
   */
  public int layer() {
    return layer;
  }

  /**
   * A {@link #seek} in one graph, with all parts bound or none, that throws if damage to a file
   * could have changed its matches.
   */
  public long seekVerified(long subject, long predicate, long object) {
    try {
      return seekAndVerify(subject, predicate, object);
    } catch (IndexOutOfBoundsException e) {
      // Only a damaged header can lead a search out of its file.
      throw new QuadsieveException(Fault.DAMAGED, "a store is damaged and will be rebuilt", e);
    }
  }

  private long seekAndVerify(long subject, long predicate, long object) {
    long count = seek(subject, predicate, object);
    key[0] = generation.slots().id(slotInScope);
    int searched = generation.slots().mayBeInRuns(slotInScope) ? layers.length : 1;
    for (int index = slotInScope < generation.storedGraphs() ? 0 : 1; index < searched; index++) {
      Layer each = layers[index];
      boolean inScope = index < layersInScope;
      each.table
          .rows(Order.GSPO)
          .verifyMatches(
              inScope ? each.start : each.scopeStart,
              inScope ? each.end : each.scopeEnd,
              key,
              firstOpen);
    }
    return count;
  }

  /** After a seek in all graphs, leaves out this layer's further copies of the present triple. */
  public void skipCopies() {
    rows.read(row, probe);
    row = rows.upperBound(row, end, probe, 0, Order.WIDTH - 1) - 1;
  }

  /** Goes before the first of the quads of all graphs, in the order of that part of a triple. */
  public void seekAllBy(int position) {
    seek(ANY, ANY, ANY);
    order =
        position == Order.SUBJECT
            ? Order.SPOG
            : position == Order.PREDICATE ? Order.POSG : Order.OSPG;
    for (Layer each : layers) {
      each.rows = each.start < each.end ? each.table.rows(order) : each.rows;
    }
    rewind();
  }

  /** Goes back to before the first match of the last seek. */
  public void rewind() {
    enter(0);
  }

  /** Moves to the next match; returns false when there is none. */
  public boolean next() {
    while (true) {
      while (row + 1 < end) {
        row = masked == null ? row + 1 : masked.next(order, rows, row + 1, end);
        if (row == end) {
          row--;
        } else if (!anyRemoved || !isRemoved()) {
          return true;
        }
      }
      if (layer + 2 >= layersInScope) {
        return false;
      }
      enter(layer + 2);
    }
  }

  /**
   * Instead of {@link #next}: copies up to so many matches of one layer to the start of an array,
   * and returns their number, which is 0 at the end. See {@link #column} for a row's layout.
   */
  public int next(long[] into, int most) {
    if (!next()) {
      return 0;
    }
    int count = anyRemoved ? 1 : Math.min(most, end - row);
    if (masked != null && count > 1) {
      long read = masked.read(order, rows, row, end, into, count);
      row = (int) read;
      return (int) (read >>> Integer.SIZE);
    }
    rows.read(row, count, into);
    row += count - 1;
    return count;
  }

  /** Where in a copied row a part of the quad stands, such as {@link Order#OBJECT}. */
  public int column(int position) {
    return order.column(position);
  }

  /**
   * After a seek in all graphs for a subject, and not for an object alone with it: whether some
   * layer has added a quad of that subject, be it a match or not.
   */
  public boolean knowsSubject() {
    for (int index = 0; order == Order.SPOG && index < layersInScope; index += 2) {
      Layer each = layers[index];
      if (each.start < each.end
          || (each.start > 0 && each.rows.get(each.start - 1, 0) == key[0])
          || (each.end < each.scopeEnd && each.rows.get(each.end, 0) == key[0])) {
        return true;
      }
    }
    return false;
  }

  /**
   * Whether the matches of the last seek are in the order of that part, such as {@link
   * Order#OBJECT}.
   */
  public boolean isSortedBy(int position) {
    return order.column(position) == firstOpen;
  }

  /**
   * Instead of {@link #next}: takes all matches with the lowest id in the part that they are sorted
   * by, without reading them, and returns their number. That is 0 if all were removed, and -1 at
   * the end.
   */
  public long takeAlike() {
    long lowest = Long.MAX_VALUE;
    for (int index = 0; index < layersInScope; index += 2) {
      Layer each = layers[index];
      lowest =
          each.start < each.end ? Math.min(lowest, each.rows.get(each.start, firstOpen)) : lowest;
    }
    key[firstOpen] = lowest;
    long count = 0;
    for (int index = 0; index < layersInScope; index++) {
      Layer each = layers[index];
      int next = each.rows.upperBound(each.start, each.end, key, firstOpen, firstOpen + 1);
      int taken = count(each, each.start, next);
      each.start = next;
      count += each.removes ? -taken : taken;
    }
    return lowest == Long.MAX_VALUE ? -1 : count;
  }

  /** The id that {@link #takeAlike} last took. */
  public long taken() {
    return key[firstOpen];
  }

  public long subject() {
    return rows.get(row, order.column(Order.SUBJECT));
  }

  public long predicate() {
    return rows.get(row, order.column(Order.PREDICATE));
  }

  public long object() {
    return rows.get(row, order.column(Order.OBJECT));
  }

  /** The node id of the graph's name. */
  public long graph() {
    return rows.get(row, order.column(Order.GRAPH));
  }

  /** Numbers the quads in scope. A seek with all parts bound agrees with one with none. */
  int ordinal() {
    int before = 0;
    for (int index = 0; index < layer; index += 2) {
      before += layers[index].scopeEnd - layers[index].scopeStart;
    }
    return before + row - layers[layer].scopeStart;
  }

  private int count(Layer each, int from, int to) {
    return each.masked == null || oneGraph
        ? to - from
        : each.masked.count(order, each.rows, from, to);
  }

  private void enter(int index) {
    layer = index;
    masked = oneGraph ? null : layers[index].masked;
    rows = layers[index].rows;
    row = layers[index].start - 1;
    end = layers[index].end;
  }

  /** If a later run removed the quad and a still later one added it again, that one yields it. */
  private boolean isRemoved() {
    rows.read(row, probe);
    for (int index = layer + 1; index < layersInScope; index += 2) {
      Layer removals = layers[index];
      int at = removals.rows.lowerBound(removals.start, removals.end, probe, 0, Order.WIDTH);
      if (at < removals.end && removals.rows.compare(at, probe, 0, Order.WIDTH) == 0) {
        return true;
      }
    }
    return false;
  }
}
