package io.quadsieve.sparql.runtime;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.storage.GroupSource;
import io.quadsieve.sparql.value.Value;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The values of stored numbers and times that queries have read lately. Parsing one costs several
 * times as much as computing with it. A store never changes, so no entry is ever out of date. It
 * takes a 32nd of the heap at most. Thread-safe.
 */
final class ParsedValues {
  private static final int LONGEST_TERM = 100;
  private static final int ENTRY_BYTES = 400;

  /** With one place for each, two stores would keep pushing out each other's values. */
  private static final int CHOICES = 2;

  private record Entry(long store, long nodeId, Value value) {}

  /** An entry is immutable, so threads need no lock to see it whole. */
  private static final @Nullable Entry[] ENTRIES =
      new Entry
          [Integer.highestOneBit(
              (int) Math.min(1 << 22, Runtime.getRuntime().maxMemory() / 32 / ENTRY_BYTES))];

  private ParsedValues() {}

  /** The value of a typed literal of a group's store, or null if it is not known. */
  static @Nullable Value find(GroupSource source, long nodeId) {
    long store = source.storeSerial();
    for (int choice = 0; choice < CHOICES; choice++) {
      Entry entry = ENTRIES[place(store, nodeId, choice)];
      if (entry != null && entry.store == store && entry.nodeId == nodeId) {
        return entry.value;
      }
    }
    return null;
  }

  /** Parses such a literal, and keeps its value if that is small. */
  static Value parse(GroupSource source, long nodeId, byte[] encoded) {
    // The group's own term would keep the store's files alive.
    Value value = Value.of(Term.ofEncoded(encoded));
    if (encoded.length <= LONGEST_TERM) {
      long store = source.storeSerial();
      int choice = 0;
      while (choice < CHOICES && ENTRIES[place(store, nodeId, choice)] != null) {
        choice++;
      }
      choice = choice < CHOICES ? choice : ThreadLocalRandom.current().nextInt(CHOICES);
      ENTRIES[place(store, nodeId, choice)] = new Entry(store, nodeId, value);
    }
    return value;
  }

  /** Neighbouring ids get neighbouring places, since scans read them in order. */
  private static int place(long store, long nodeId, int choice) {
    return (int) (HashCommon.murmurHash3(CHOICES * store + choice) + nodeId) & (ENTRIES.length - 1);
  }
}
