package io.quadsieve.core.store.view;

import io.quadsieve.core.rows.BaseTable;
import io.quadsieve.core.rows.TermTable;
import io.quadsieve.core.rows.TripleTermIndex;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.TermFormat;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A store's node ids, above them those of the terms that saved runs brought, and above those the
 * ones that only the write buffer holds. A term keeps its id when it leaves the heap. One thread
 * adds; any thread reads.
 */
public final class GroupDictionary implements Dictionary {
  private static final int HEAP_BYTES_PER_TERM = 56;

  /** The terms that are not in the store. A reader with an older one lacks only newer terms. */
  private static final class Tiers {
    final TermTable[] saved;
    final @Nullable Tiers shared;
    final long firstOnHeap;
    final HashIndex index = new HashIndex();
    volatile byte[][] onHeap = new byte[4][];
    long termBytes;
    long tripleTermCount;

    /** Null until a triple term is on the heap. */
    volatile @Nullable BufferedTripleTerms tripleTerms;

    Tiers(TermTable[] saved, @Nullable Tiers shared, long firstOnHeap) {
      this.saved = saved;
      this.shared = shared;
      this.firstOnHeap = firstOnHeap;
    }

    long append(byte[] encoded, long hash) {
      if (index.size() == onHeap.length) {
        onHeap = Arrays.copyOf(onHeap, 2 * index.size());
      }
      onHeap[index.size()] = encoded;
      termBytes += encoded.length;
      if (TermFormat.isTripleTerm(encoded) && tripleTermCount++ == 0) {
        tripleTerms = new BufferedTripleTerms(firstOnHeap, index::size, entry -> onHeap[entry]);
      }
      return firstOnHeap + index.append(hash);
    }

    long id(Term term, boolean verifying) {
      int entry = index.find(term.hash(), at -> Arrays.equals(onHeap[at], term.encoded()));
      if (entry != HashIndex.NONE) {
        return firstOnHeap + entry;
      }
      long id = shared == null ? ABSENT : shared.id(term, verifying);
      for (int tier = 0; id == ABSENT && tier < saved.length; tier++) {
        id = saved[tier].id(term, verifying);
      }
      // The parent keeps adding terms after a fork, with ids that collide with ours. Ignore any id
      // at or above the fork point.
      return id < firstOnHeap ? id : ABSENT;
    }

    boolean mayCollideWith(Term term) {
      return index.find(term.hash(), at -> !Arrays.equals(onHeap[at], term.encoded()))
              != HashIndex.NONE
          || (shared != null && shared.mayCollideWith(term))
          || Arrays.stream(saved).anyMatch(run -> run.mayCollideWith(term));
    }

    void addTripleTermLayers(long idLimit, List<TripleTermSearch.Layer> layers) {
      if (shared != null) {
        shared.addTripleTermLayers(firstOnHeap, layers);
      }
      for (TermTable run : saved) {
        addLayer(run.tripleTerms(), idLimit, layers);
      }
      addLayer(tripleTerms, idLimit, layers);
    }

    long hash(long id) {
      return id >= firstOnHeap
          ? index.hash((int) (id - firstOnHeap))
          : Term.hashOf(encoded(id, false));
    }

    /** The hash of a term on the heap is known. Any other is read through the dictionary. */
    long hashOr(long id, Dictionary reader) {
      return id >= firstOnHeap ? hash(id) : Term.hashOf(reader.encoded(id));
    }

    byte[] encoded(long id, boolean verifying) {
      if (id >= firstOnHeap) {
        return onHeap[(int) (id - firstOnHeap)];
      }
      if (shared != null) {
        return shared.encoded(id, verifying);
      }
      int tier = 0;
      while (id >= saved[tier].idLimit()) {
        tier++;
      }
      return saved[tier].encoded(id, verifying);
    }
  }

  private final BaseTable store;
  private final long storeLimit;
  private volatile Tiers tiers;

  private final Dictionary verified =
      new Dictionary() {
        @Override
        public long id(Term term) {
          long known = term.knownId(this);
          return known != ABSENT ? known : find(term, true);
        }

        @Override
        public byte[] encoded(long id) {
          return read(id, true);
        }

        @Override
        public long hash(long id) {
          return tiers.hashOr(id, this);
        }
      };

  public GroupDictionary(BaseTable store) {
    this.store = store;
    storeLimit = store.idLimit();
    tiers = new Tiers(new TermTable[0], null, storeLimit);
  }

  @Override
  public long id(Term term) {
    long known = term.knownId(this);
    return known != ABSENT ? known : find(term, false);
  }

  @Override
  public byte[] encoded(long id) {
    return read(id, false);
  }

  @Override
  public long hash(long id) {
    return id < storeLimit ? store.hash(id) : tiers.hash(id);
  }

  @Override
  public Term.@Nullable Kind kind(long id) {
    return store.kind(id);
  }

  /** The same ids, but it throws on reading damaged bytes. Use it for whatever is stored. */
  public Dictionary verified() {
    return verified;
  }

  /** The same for a caller who has already verified the layers with the terms from that id on. */
  public Dictionary verifiedBelow(long limit) {
    return new Dictionary() {
      @Override
      public long id(Term term) {
        return verified.id(term);
      }

      @Override
      public byte[] encoded(long id) {
        return read(id, id < limit);
      }

      @Override
      public long hash(long id) {
        return tiers.hashOr(id, this);
      }
    };
  }

  /** Gives an id to a term that has none. */
  public long append(Term term) {
    return tiers.append(term.encoded(), term.hash());
  }

  /** Takes the runs' terms as those above the store's, and frees the heap that they took. */
  public void adopt(List<? extends TermTable> runs) {
    TermTable[] saved = runs.toArray(TermTable[]::new);
    Tiers old = tiers;
    Tiers next = new Tiers(saved, null, saved[saved.length - 1].idLimit());
    for (long id = next.firstOnHeap; id < idLimit(); id++) {
      int entry = (int) (id - old.firstOnHeap);
      next.append(old.onHeap[entry], old.index.hash(entry));
    }
    tiers = next;
  }

  /** Returns a copy that can be added to privately. Any thread may call it. */
  GroupDictionary fork() {
    Tiers present = tiers;
    GroupDictionary fork = new GroupDictionary(store);
    fork.tiers = new Tiers(new TermTable[0], present, present.firstOnHeap + present.index.size());
    return fork;
  }

  public long storeLimit() {
    return storeLimit;
  }

  public long idLimit() {
    return tiers.firstOnHeap + tiers.index.size();
  }

  /** The size of the terms on the heap. */
  public long bufferedTermBytes() {
    return tiers.termBytes;
  }

  public long heapBytes() {
    return tiers.termBytes
        + (long) HEAP_BYTES_PER_TERM * tiers.index.size()
        + BufferedTripleTerms.HEAP_BYTES_PER_TERM * tiers.tripleTermCount;
  }

  /** False only if no other term has this one's hash. */
  boolean mayCollideWith(Term term) {
    return tiers.mayCollideWith(term) || store.mayCollideWith(term);
  }

  /** The layers that have triple terms. */
  List<TripleTermSearch.Layer> tripleTermLayers() {
    List<TripleTermSearch.Layer> layers = new ArrayList<>();
    addLayer(store.tripleTerms(), storeLimit, layers);
    tiers.addTripleTermLayers(ABSENT, layers);
    return layers;
  }

  private static void addLayer(
      @Nullable TripleTermIndex index, long idLimit, List<TripleTermSearch.Layer> layers) {
    if (index != null && !TripleTermIndex.NONE.equals(index)) {
      layers.add(new TripleTermSearch.Layer(index, idLimit));
    }
  }

  private long find(Term term, boolean verifying) {
    long id = tiers.id(term, verifying);
    return id != ABSENT ? id : store.id(term, verifying);
  }

  private byte[] read(long id, boolean verifying) {
    return id < storeLimit ? store.encoded(id, verifying) : tiers.encoded(id, verifying);
  }
}
