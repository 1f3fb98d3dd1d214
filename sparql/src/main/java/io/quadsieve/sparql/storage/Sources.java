package io.quadsieve.sparql.storage;

import io.quadsieve.core.store.GroupSieve;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The groups of one query, and the way to ask many of them at once. Thread-safe. */
public final class Sources {
  /** Fewer groups than this are as quickly asked one by one. */
  private static final int SLICED_FROM = 12;

  private final List<Source> all;
  private volatile @Nullable GroupSieve sliced;

  public Sources(List<Source> all) {
    this.all = all;
  }

  /** Returns the sources whose filters pass the sieve, in their order. */
  public List<Source> passing(Sieve sieve) {
    return passing(sieve, all);
  }

  /** The same among some of them, which must be in their order. */
  public List<Source> passing(Sieve sieve, List<Source> among) {
    List<Source> passing = new ArrayList<>();
    BitSet places =
        among.size() >= SLICED_FROM && all.get(0).isFiltered() ? sieve.groups(sliced()) : null;
    if (places == null) {
      for (Source source : among) {
        if (sieve.mayMatch(source)) {
          passing.add(source);
        }
      }
      return passing;
    }
    for (int place = places.nextSetBit(0); place >= 0; place = places.nextSetBit(place + 1)) {
      Source source = all.get(place);
      if (sieve.mayMatch(source)
          && (among.size() == all.size()
              || Collections.binarySearch(among, source, Comparator.comparingInt(Source::index))
                  >= 0)) {
        passing.add(source);
      }
    }
    return passing;
  }

  private GroupSieve sliced() {
    GroupSieve known = sliced;
    if (known == null) {
      known = new GroupSieve(all.stream().map(Source::group).toList());
      sliced = known;
    }
    return known;
  }
}
