package io.quadsieve.sparql.column;

import io.quadsieve.core.store.view.SharedSubjects;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.runtime.Batch;
import io.quadsieve.sparql.runtime.Share;
import io.quadsieve.sparql.runtime.Worker;
import io.quadsieve.sparql.storage.GroupSource;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the scans of columns have in common: when they apply, and how their work is divided. */
abstract class ColumnScan {
  // Groups are cut into pieces, so that all cores can read a few large ones.
  private static final int PIECES_AT_LEAST = 32;
  private static final int FEWEST_QUADS_PER_PIECE = 1 << 12;
  private static final int MOST_QUADS_PER_PIECE = 1 << 18;

  /** The marked subjects are divided likewise, by their hashes. */
  private static final int MARKS_PER_PIECE = 1 << 14;

  private static final int MOST_MARKED_PIECES = 8;

  private static final int ROWS_WORTH_HELP = 1 << 13;

  /**
   * Each group's marked subjects, and the rows that the scan starts from. There are no groups if
   * the scan must not be used. All workers get the same.
   */
  record Marks(List<SharedSubjects> byGroup, long rows) {
    static final Marks UNKNOWN = new Marks(List.of(), 0);

    SharedSubjects of(GroupSource source) {
      return byGroup.get(source.index());
    }
  }

  /** One of so many parts of some work. */
  record Piece(int number, int count) {}

  final Worker worker;

  ColumnScan(Worker worker) {
    this.worker = worker;
  }

  /** Whether the seeds leave these variables open, and the default graph is that of all graphs. */
  static boolean fits(Worker worker, Batch seeds, Slots variables) {
    return seeds.size() == 1
        && seeds.bound(0, variables).isEmpty()
        && worker.query().filtered().haveColumns();
  }

  /**
   * Decides on a scan that starts from so many rows. It visits every group, which pays only if
   * there are more rows than groups.
   */
  static Marks marks(Worker worker, long rows, boolean copiesMatter) {
    int groups = worker.query().sources().size();
    if (rows <= groups) {
      return Marks.UNKNOWN;
    }
    List<SharedSubjects> marks =
        copiesMatter
            ? worker.query().filtered().sharedSubjects(rows, worker::check)
            : Collections.nCopies(groups, SharedSubjects.NONE);
    return marks == null ? Marks.UNKNOWN : new Marks(marks, rows);
  }

  /** Does this worker's pieces, and returns false if the sink has stopped it. */
  final boolean run(@Nullable Share share, Marks marks, Solutions solutions) {
    if (share != null && marks.rows >= ROWS_WORTH_HELP) {
      share.expectMuchWork();
    }
    List<GroupSource> sources = worker.query().sources();
    long quads = sources.stream().mapToLong(GroupSource::quads).sum();
    long quadsPerPiece =
        Math.max(FEWEST_QUADS_PER_PIECE, Math.min(MOST_QUADS_PER_PIECE, quads / PIECES_AT_LEAST));
    for (int index = 0; index < sources.size() && solutions.wanted(); index++) {
      GroupSource source = sources.get(index);
      int pieces = 1 + (int) (source.quads() / quadsPerPiece);
      for (int piece = 0; piece < pieces && solutions.wanted(); piece++) {
        if (Share.isOwn(share)) {
          readUnmarked(source, marks.of(source), new Piece(piece, pieces), solutions);
          solutions.endPiece();
        }
      }
      // These pieces are long, so they come after other cores have joined in, and not last.
      if (index == sources.size() / 2) {
        runMarked(share, marks, solutions);
      }
    }
    return solutions.finish();
  }

  /** Reads a part of one group, but for its marked subjects. */
  abstract void readUnmarked(
      GroupSource source, SharedSubjects marks, Piece piece, Solutions solutions);

  /** Reads a part of the marked subjects, from all groups. */
  abstract void readMarked(Marks marks, Piece piece, Solutions solutions);

  private void runMarked(@Nullable Share share, Marks marks, Solutions solutions) {
    long marked = marks.byGroup.stream().mapToLong(SharedSubjects::count).sum();
    int most =
        share == null ? 1 : Math.min(MOST_MARKED_PIECES, worker.query().workers().parallelism());
    int pieces = (int) Math.min(most, (marked + MARKS_PER_PIECE - 1) / MARKS_PER_PIECE);
    for (int piece = 0; piece < pieces && solutions.wanted(); piece++) {
      if (Share.isOwn(share)) {
        readMarked(marks, new Piece(piece, pieces), solutions);
        solutions.endPiece();
      }
    }
  }
}
