package io.quadsieve.core.grouping;

import io.quadsieve.core.state.KeyValueState;
import io.quadsieve.core.state.Table;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.Int2LongAVLTreeMap;
import it.unimi.dsi.fastutil.ints.Int2LongSortedMap;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The components of a shard, as a forest in its state. A node is stored as longs: its parent (0 for
 * a root), and for a root its group and its quads. From version 2 on, a root goes on with 1 if it
 * owns its group, and with its successor or 0. For one thread.
 */
final class UnionFind {
  static final long NONE = 0;

  /**
   * A root of the forest.
   *
   * @param owner whether its group is kept for its kind of graph
   * @param successor the component that takes the graphs for which its group has no room
   */
  record Component(long id, int group, long quads, boolean owner, long successor) {
    static Component empty(long id, int group, boolean owner) {
      return new Component(id, group, 0, owner, NONE);
    }
  }

  private final RecentEntries nodes;
  private final Int2LongSortedMap quadsByGroup = new Int2LongAVLTreeMap();
  private final Int2IntOpenHashMap ownersByGroup = new Int2IntOpenHashMap();
  private long components;
  private long quads;

  UnionFind(KeyValueState state) {
    nodes = new RecentEntries(state, Table.COMPONENT);
    state.scan(
        Table.COMPONENT.key(),
        (key, value) -> {
          if (Table.number(value, 0) == NONE) {
            count(root(ByteBuffer.wrap(key).getLong(1), value), 1);
          }
          return true;
        });
  }

  /** Returns the root above a node, or null if that component has lost all its graphs. */
  @Nullable Component find(long node) {
    long id = node;
    byte[] value = id == NONE ? null : nodes.get(id);
    while (value != null && Table.number(value, 0) != NONE) {
      id = Table.number(value, 0);
      value = nodes.get(id);
    }
    return value == null ? null : root(id, value);
  }

  /** Changes a component's size. It exists while that is above zero. */
  Component resize(Component root, long change) {
    return update(
        root, new Component(root.id, root.group, root.quads + change, root.owner, root.successor));
  }

  Component makeOwner(Component root) {
    return update(root, new Component(root.id, root.group, root.quads, true, root.successor));
  }

  void setSuccessor(Component root, long successor) {
    update(root, new Component(root.id, root.group, root.quads, root.owner, successor));
  }

  Component union(Component larger, Component smaller) {
    count(smaller, -1);
    nodes.put(smaller.id, Table.value(larger.id, 0, 0));
    return resize(larger, smaller.quads);
  }

  /** Forgets a merged node once nothing points to it. */
  void forget(long node) {
    nodes.delete(node);
  }

  /** The quads that belong in each group, counting graphs that have yet to move there. */
  Int2LongSortedMap quadsByGroup() {
    return quadsByGroup;
  }

  boolean isOwned(int group) {
    return ownersByGroup.get(group) > 0;
  }

  long components() {
    return components;
  }

  long quads() {
    return quads;
  }

  private Component update(Component before, Component after) {
    if (!after.equals(before)) {
      count(before, -1);
      count(after, 1);
      if (after.quads == 0) {
        nodes.delete(after.id);
      } else {
        nodes.put(
            after.id,
            Table.value(NONE, after.group, after.quads, after.owner ? 1 : 0, after.successor));
      }
    }
    return after;
  }

  private static Component root(long id, byte[] value) {
    boolean first = value.length == 3 * Long.BYTES;
    return new Component(
        id,
        (int) Table.number(value, 1),
        Table.number(value, 2),
        !first && Table.number(value, 3) == 1,
        first ? NONE : Table.number(value, 4));
  }

  private void count(Component component, int sign) {
    if (component.quads > 0) {
      components += sign;
      quads += sign * component.quads;
      ownersByGroup.addTo(component.group, component.owner ? sign : 0);
      long groupQuads = quadsByGroup.get(component.group) + sign * component.quads;
      if (groupQuads == 0) {
        quadsByGroup.remove(component.group);
      } else {
        quadsByGroup.put(component.group, groupQuads);
      }
    }
  }
}
