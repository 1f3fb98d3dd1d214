package io.quadsieve.core.shard;

import io.quadsieve.core.store.GraphContent;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import java.util.List;

/**
 * A shard between two changes. Each graph is in exactly one group, in one version. It never
 * changes, is safe for any thread, and needs no closing.
 */
public record ShardSnapshot(List<GroupView> groups) {
  public long quads() {
    return groups.stream().mapToLong(GroupView::quads).sum();
  }

  /** A graph's size and digest, without reading its stored quads; EMPTY if it is absent. */
  public GraphContent content(Term graph) {
    for (GroupView group : groups) {
      int slot = group.slotOf(graph);
      if (slot >= 0) {
        return group.content(slot);
      }
    }
    return GraphContent.EMPTY;
  }

  /** The number of named graphs. */
  public long graphs() {
    return groups.stream().mapToLong(GroupView::namedGraphCount).sum();
  }
}
