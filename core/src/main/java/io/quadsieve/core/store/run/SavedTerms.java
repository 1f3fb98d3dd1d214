package io.quadsieve.core.store.run;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.rows.SortedTripleTerms;
import io.quadsieve.core.rows.TermTable;
import io.quadsieve.core.rows.TripleTermIndex;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.TermFormat;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The terms that a saved run brought to its group, which have consecutive ids. They end the run's
 * body: a hash table whose cells are the high half of a term's hash and its number plus one, then
 * where each term starts and where the last ends (all int), then the terms' bytes.
 */
public record SavedTerms(
    MappedFile file, long address, long firstId, long idLimit, TripleTermIndex tripleTerms)
    implements TermTable {
  private static final int CELL_BYTES = 2 * Integer.BYTES;

  static long bytes(int count, long termBytes) {
    return (long) cells(count) * CELL_BYTES + (count + 1L) * Integer.BYTES + termBytes;
  }

  static void write(
      ByteBuffer out,
      Dictionary dictionary,
      long firstId,
      long idLimit,
      SortedTripleTerms.Builder tripleTerms) {
    int count = (int) (idLimit - firstId);
    int cells = cells(count);
    int table = out.position();
    for (int cell = 0; cell < cells; cell++) {
      out.putLong(0);
    }
    int starts = out.position();
    out.position(starts + (count + 1) * Integer.BYTES);
    for (int entry = 0; entry < count; entry++) {
      byte[] encoded = dictionary.encoded(firstId + entry);
      out.putInt(starts + entry * Integer.BYTES, out.position()).put(encoded);
      if (TermFormat.isTripleTerm(encoded)) {
        tripleTerms.add(Term.ofEncoded(encoded), entry);
      }
      long hash = Term.hashOf(encoded);
      int cell = home(hash, cells);
      while (out.getLong(table + cell * CELL_BYTES) != 0) {
        cell = cell + 1 == cells ? 0 : cell + 1;
      }
      out.putInt(table + cell * CELL_BYTES, (int) (hash >>> Integer.SIZE));
      out.putInt(table + cell * CELL_BYTES + Integer.BYTES, entry + 1);
    }
    out.putInt(starts + count * Integer.BYTES, out.position());
  }

  @Override
  public long termBytes() {
    return file.size() - address - bytes(count(), 0);
  }

  @Override
  public long id(Term term, boolean verifying) {
    int cells = cells(count());
    for (int cell = home(term.hash(), cells); ; cell = cell + 1 == cells ? 0 : cell + 1) {
      long at = address + (long) cell * CELL_BYTES;
      if (verifying) {
        file.verify(at, at + CELL_BYTES);
      }
      int entry = file.getInt(at + Integer.BYTES) - 1;
      if (entry < 0) {
        return Dictionary.ABSENT;
      }
      if (file.getInt(at) == (int) (term.hash() >>> Integer.SIZE)
          && Arrays.equals(encoded(firstId + entry, verifying), term.encoded())) {
        return firstId + entry;
      }
    }
  }

  @Override
  public boolean mayCollideWith(Term term) {
    int cells = cells(count());
    for (int cell = home(term.hash(), cells); ; cell = cell + 1 == cells ? 0 : cell + 1) {
      long at = address + (long) cell * CELL_BYTES;
      int entry = file.getInt(at + Integer.BYTES) - 1;
      if (entry < 0) {
        return false;
      }
      if (file.getInt(at) == (int) (term.hash() >>> Integer.SIZE)
          && hash(firstId + entry) == term.hash()
          && !Arrays.equals(encoded(firstId + entry, false), term.encoded())) {
        return true;
      }
    }
  }

  @Override
  public byte[] encoded(long id, boolean verifying) {
    long at = address + (long) cells(count()) * CELL_BYTES + (id - firstId) * Integer.BYTES;
    int start = file.getInt(at);
    int end = file.getInt(at + Integer.BYTES);
    if (verifying) {
      file.verify(at, at + 2 * Integer.BYTES);
      file.verify(start, end);
    }
    return file.getBytes(start, end - start);
  }

  private int count() {
    return (int) (idLimit - firstId);
  }

  private static int cells(int count) {
    return 2 * count + 1;
  }

  private static int home(long hash, int cells) {
    return (int) ((Integer.toUnsignedLong((int) hash) * cells) >>> Integer.SIZE);
  }
}
