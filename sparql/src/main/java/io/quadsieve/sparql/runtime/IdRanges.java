package io.quadsieve.sparql.runtime;

import io.quadsieve.core.rows.TermSections;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.storage.GroupSource;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Divides the ids of the stores into ranges on which an expression has one result, so that it is
 * worked out for one term of each. A range is a section of a store, or a part of one between two of
 * the expression's cuts. For one thread.
 */
final class IdRanges {
  private static final int PLACES = 1 << 8;

  /** A row that is worked out costs as much as so many steps of the search for a cut. */
  private static final int PROBES_PER_ROW = 4;

  /** What it takes when it is full. */
  static final int BYTES = 96 * PLACES;

  /** A section that rows have come from. */
  private static final class Visited {
    final long first;
    final int end;

    /** Finding the cuts reads texts, so it waits until rows have cost as much. */
    int rowsToWait;

    /** The id at each cut. */
    int @Nullable [] bounds;

    Visited(long first, int end, int cuts) {
      this.first = first;
      this.end = end;
      rowsToWait =
          cuts * (Long.SIZE - Long.numberOfLeadingZeros(end - Ids.local(first))) / PROBES_PER_ROW;
    }
  }

  private final List<GroupSource> sources;
  private final List<byte[]> cuts;
  private final @Nullable Visited[] visited;

  // The last range that was found.
  private long from;
  private long to;

  IdRanges(List<GroupSource> sources, List<byte[]> cuts) {
    this.sources = sources;
    this.cuts = cuts;
    visited = new Visited[cuts.isEmpty() ? 0 : PLACES];
  }

  /**
   * The first id of the range that has this one. A term that is in no store is a range by itself.
   */
  long firstOf(long id) {
    if (id >= from && id < to) {
      return from;
    }
    GroupSource source = Ids.source(id) < 0 ? null : sources.get(Ids.source(id));
    Term.Kind kind = source == null ? null : source.knownKind(Ids.local(id));
    // A typed literal compares by its value, and a triple term by its parts.
    if (source == null
        || kind == null
        || (!cuts.isEmpty() && (kind == Term.Kind.TYPED || kind == Term.Kind.TRIPLE))) {
      return id;
    }
    TermSections sections = source.sections();
    if (sections == null) {
      return id;
    }
    int start = sections.start((int) Ids.local(id));
    if (!cuts.isEmpty()) {
      return withinSection(source, sections, start, id);
    }
    long first = Ids.stored(source, start);
    // The end is looked up only where rows stay in a section.
    to = first == from ? Ids.stored(source, sections.end(start)) : first;
    from = first;
    return first;
  }

  /**
   * The end of the rows from one on that lie in the last range that was found, if that one does.
   */
  int endOfRun(Batch rows, int row, int slot) {
    int end = row;
    while (end < rows.size() && rows.get(end, slot) >= from && rows.get(end, slot) < to) {
      end++;
    }
    return Math.max(row + 1, end);
  }

  private long withinSection(GroupSource source, TermSections sections, int start, long id) {
    long first = Ids.stored(source, start);
    int place = (int) HashCommon.mix(first) & (PLACES - 1);
    Visited section = visited[place];
    if (section == null || section.first != first) {
      section = new Visited(first, sections.end(start), cuts.size());
      visited[place] = section;
    }
    int end = section.end;
    if (section.bounds == null) {
      if (section.rowsToWait-- > 0) {
        return id;
      }
      section.bounds =
          cuts.stream().mapToInt(cut -> sections.firstAtLeast(start, end, cut)).toArray();
    }
    from = first;
    to = Ids.stored(source, end);
    for (int bound : section.bounds) {
      long cut = Ids.stored(source, bound);
      if (cut <= id) {
        from = cut;
      } else {
        to = Math.min(to, cut);
      }
    }
    return from;
  }
}
