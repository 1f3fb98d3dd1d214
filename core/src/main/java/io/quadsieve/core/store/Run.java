package io.quadsieve.core.store;

import io.quadsieve.core.filter.GraphFilters;
import io.quadsieve.core.rows.NetChange;

/** One layer of a group above its store: a net change against all the layers below. Immutable. */
sealed interface Run extends NetChange permits HeapRun, SavedRun {
  /** The per-graph filters of the added quads. */
  GraphFilters filters(Generation generation);

  long filterBytes();
}
