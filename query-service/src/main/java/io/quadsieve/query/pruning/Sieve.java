package io.quadsieve.query.pruning;

import io.quadsieve.core.pattern.KeyPattern;
import io.quadsieve.core.store.GroupView;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.dataset.FilterLevel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/**
 * A requirement with its keys computed, ready to be put to filters. It tests for presence only: one
 * triple can match two patterns, so counts must not be compared.
 */
public sealed interface Sieve {
  /** Asks the group's counting filters. */
  boolean mayMatch(GroupView group);

  /** Clears the slots of the graphs that the per-graph filters rule out. */
  void narrow(GroupView group, BitSet graphs);

  /** Adds the keys for want of which {@link #mayMatch} is false. */
  void blame(GroupView group, Collection<Key> missing);

  /** The size of the smallest set of matches that every solution draws on. */
  double size(ToDoubleFunction<Key> sizeOfKey);

  /** The keys that every solution needs. */
  List<Key> required();

  /** Which of {@code graphs} are left by the filters of that level. The set is not changed. */
  default BitSet candidates(GroupView group, BitSet graphs, FilterLevel level) {
    if (level != FilterLevel.NONE && !mayMatch(group)) {
      return new BitSet();
    }
    BitSet candidates = (BitSet) graphs.clone();
    if (level == FilterLevel.BOTH) {
      narrow(group, candidates);
    }
    return candidates;
  }

  /** The conjunction, with the parts that are likeliest to fail first. */
  static Sieve all(List<Sieve> parts) {
    List<Sieve> flat = new ArrayList<>(parts.size());
    for (Sieve part : parts) {
      if (part instanceof All all) {
        flat.addAll(all.parts());
      } else {
        flat.add(part);
      }
    }
    flat.sort(Comparator.comparingInt(part -> part instanceof Key key ? -key.rarity() : -1));
    return flat.size() == 1 ? flat.get(0) : new All(flat);
  }

  /** The key of one triple pattern. With no term known there is no key, and nothing to test. */
  record Key(
      TriplePattern pattern,
      @Nullable Term subject,
      @Nullable Term predicate,
      @Nullable Term object,
      @Nullable KeyPattern shape,
      long hash)
      implements Sieve {

    public static Key of(TriplePattern pattern, @Nullable Term[] row) {
      return of(
          pattern,
          pattern.subject().in(row),
          pattern.predicate().in(row),
          pattern.object().in(row));
    }

    public static Key of(
        TriplePattern pattern,
        @Nullable Term subject,
        @Nullable Term predicate,
        @Nullable Term object) {
      if (subject == null && predicate == null && object == null) {
        return new Key(pattern, null, null, null, null, 0);
      }
      KeyPattern shape = KeyPattern.of(subject != null, predicate != null, object != null);
      long hash = shape.key(hashOf(subject), hashOf(predicate), hashOf(object));
      return new Key(pattern, subject, predicate, object, shape, hash);
    }

    /** The pattern with the terms that are known. */
    public Triple triple() {
      return Triple.create(
          subject == null ? pattern.subject().node() : subject.node(),
          predicate == null ? pattern.predicate().node() : predicate.node(),
          object == null ? pattern.object().node() : object.node());
    }

    private static long hashOf(@Nullable Term term) {
      return term == null ? 0 : term.hash();
    }

    private int rarity() {
      return (subject == null ? 0 : 3) + (object == null ? 0 : 2);
    }

    @Override
    public boolean mayMatch(GroupView group) {
      return shape == null || group.mayHold(shape, hash);
    }

    @Override
    public void narrow(GroupView group, BitSet graphs) {
      if (shape != null) {
        graphs.and(group.graphsThatMayHold(hash));
      }
    }

    @Override
    public void blame(GroupView group, Collection<Key> missing) {
      missing.add(this);
    }

    @Override
    public double size(ToDoubleFunction<Key> sizeOfKey) {
      return sizeOfKey.applyAsDouble(this);
    }

    @Override
    public List<Key> required() {
      return List.of(this);
    }
  }

  record All(List<Sieve> parts) implements Sieve {
    @Override
    public boolean mayMatch(GroupView group) {
      for (Sieve part : parts) {
        if (!part.mayMatch(group)) {
          return false;
        }
      }
      return true;
    }

    @Override
    public void narrow(GroupView group, BitSet graphs) {
      long[] keys = new long[parts.size()];
      int count = 0;
      for (Sieve part : parts) {
        if (part instanceof Key key && key.shape() != null) {
          keys[count++] = key.hash();
        }
      }
      if (count > 0) {
        graphs.and(group.graphsThatMayHold(Arrays.copyOf(keys, count)));
      }
      for (int i = 0; i < parts.size() && !graphs.isEmpty(); i++) {
        if (!(parts.get(i) instanceof Key)) {
          parts.get(i).narrow(group, graphs);
        }
      }
    }

    @Override
    public void blame(GroupView group, Collection<Key> missing) {
      for (Sieve part : parts) {
        if (!part.mayMatch(group)) {
          part.blame(group, missing);
          return;
        }
      }
    }

    @Override
    public double size(ToDoubleFunction<Key> sizeOfKey) {
      double smallest = Double.POSITIVE_INFINITY;
      for (int i = 0; i < parts.size() && smallest > 0; i++) {
        smallest = Math.min(smallest, parts.get(i).size(sizeOfKey));
      }
      return smallest;
    }

    @Override
    public List<Key> required() {
      List<Key> keys = new ArrayList<>(parts.size());
      for (Sieve part : parts) {
        if (part instanceof Key key) {
          keys.add(key);
        }
      }
      return keys;
    }
  }

  record Any(List<Sieve> options) implements Sieve {
    @Override
    public boolean mayMatch(GroupView group) {
      for (Sieve option : options) {
        if (option.mayMatch(group)) {
          return true;
        }
      }
      return false;
    }

    @Override
    public void narrow(GroupView group, BitSet graphs) {
      BitSet left = new BitSet();
      for (Sieve option : options) {
        left.or(option.candidates(group, graphs, FilterLevel.BOTH));
      }
      graphs.and(left);
    }

    @Override
    public void blame(GroupView group, Collection<Key> missing) {
      options.forEach(option -> option.blame(group, missing));
    }

    @Override
    public double size(ToDoubleFunction<Key> sizeOfKey) {
      double sum = 0;
      for (Sieve option : options) {
        sum += option.size(sizeOfKey);
      }
      return sum;
    }

    @Override
    public List<Key> required() {
      return List.of();
    }
  }
}
