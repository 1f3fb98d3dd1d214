package io.quadsieve.query.pruning;

import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.dataset.DatasetDescription;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One group as one query sees it. Immutable; nobody changes the sets that it gives. */
public final class Source {
  private final int index;
  private final int shard;
  private final GroupView group;
  private final BitSet named;
  private final boolean seesAllNamedGraphs;
  private final @Nullable BitSet merged;
  private volatile @Nullable Boolean buffered;

  /** {@code index} is the source's place among those of the query. */
  public Source(int index, int shard, GroupView group, DatasetDescription dataset) {
    this.index = index;
    this.shard = shard;
    this.group = group;
    List<Term> namedGraphs = dataset.namedGraphs();
    List<Term> defaultGraphs = dataset.defaultGraphs();
    seesAllNamedGraphs = namedGraphs == null;
    if (namedGraphs == null) {
      named = group.namedGraphs();
    } else {
      named = slotsOf(namedGraphs);
      named.and(group.namedGraphs());
    }
    merged = defaultGraphs == null ? null : slotsOf(defaultGraphs);
  }

  private BitSet slotsOf(List<Term> names) {
    BitSet slots = new BitSet();
    for (Term name : names) {
      int slot = group.slotOf(name);
      if (slot >= 0) {
        slots.set(slot);
      }
    }
    return slots;
  }

  public int index() {
    return index;
  }

  public int shard() {
    return shard;
  }

  public GroupView group() {
    return group;
  }

  /** The slots of the graphs that GRAPH may match. */
  public BitSet namedGraphs() {
    return named;
  }

  public boolean seesAllNamedGraphs() {
    return seesAllNamedGraphs;
  }

  /** The slots of the graphs that belong to the default graph; null if all do. */
  public @Nullable BitSet defaultGraphs() {
    return merged;
  }

  /** The slots of all the group's graphs, in the query's dataset or not. */
  public BitSet allGraphs() {
    return group.allGraphs();
  }

  /** Whether some of the group's changes are not yet in its store. */
  public boolean isBuffered() {
    Boolean known = buffered;
    if (known == null) {
      known = group.bufferedQuads() > 0;
      buffered = known;
    }
    return known;
  }
}
