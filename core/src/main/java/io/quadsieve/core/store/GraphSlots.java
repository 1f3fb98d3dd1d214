package io.quadsieve.core.store;

import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.util.Arrays;

/**
 * Numbers a group's graphs: first those of the store, in its order, and then new ones. A slot stays
 * its graph's until the store is rewritten. Sizes and digests are for the writer alone.
 */
final class GraphSlots {
  private final Dictionary dictionary;
  private final int storedGraphs;
  private final HashIndex index = new HashIndex();
  private volatile long[] ids = new long[16];
  private volatile boolean[] buffered = new boolean[16];
  private int[] quads = new int[16];
  private long[] digests = new long[16];

  GraphSlots(Dictionary dictionary, GraphDirectory stored) {
    this.dictionary = dictionary;
    storedGraphs = stored.size();
    for (int graph = 0; graph < stored.size(); graph++) {
      append(stored.ids()[graph], stored.nameHashes()[graph]);
      quads[graph] = stored.starts()[graph + 1] - stored.starts()[graph];
      digests[graph] = stored.digests()[graph];
    }
  }

  /** Returns the graph's slot, or -1. */
  int find(Term name) {
    return index.find(name.hash(), slot -> dictionary.term(ids[slot]).equals(name));
  }

  /** The same by the id of its name, which for a stored graph needs no term. */
  int find(long id) {
    int slot = Arrays.binarySearch(ids, 0, storedGraphs, id);
    return slot >= 0 ? slot : find(dictionary.term(id));
  }

  int append(long id, long nameHash) {
    int slot = index.size();
    if (slot == ids.length) {
      ids = Arrays.copyOf(ids, 2 * slot);
      buffered = Arrays.copyOf(buffered, 2 * slot);
      quads = Arrays.copyOf(quads, 2 * slot);
      digests = Arrays.copyOf(digests, 2 * slot);
    }
    ids[slot] = id;
    return index.append(nameHash);
  }

  void change(int slot, int quadChange, long digestChange) {
    buffered[slot] = true;
    quads[slot] += quadChange;
    digests[slot] += digestChange;
  }

  int size() {
    return index.size();
  }

  long id(int slot) {
    return ids[slot];
  }

  /** False only if the write buffer never held a change to this graph. */
  boolean mayBeBuffered(int slot) {
    return buffered[slot];
  }

  int quads(int slot) {
    return quads[slot];
  }

  long digest(int slot) {
    return digests[slot];
  }
}
