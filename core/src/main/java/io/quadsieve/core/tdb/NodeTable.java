package io.quadsieve.core.tdb;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.TermFormat;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A TDB2 node table: terms one after another, each with its offset as its id, and their index. */
final class NodeTable {
  static final String TERMS_FILE = "nodes-data.obj";
  static final String INDEX = "nodes";
  static final int KEY_BYTES = 16;
  private static final int RECORD_BYTES = KEY_BYTES + Long.BYTES;

  /** Even the shortest term is this long, so a damaged length cannot hide from a checksum. */
  private static final int LENGTH_END = TermFormat.FIRST_TEXT + 1;

  private final MappedFile terms;
  private final Leaves index;

  NodeTable(MappedFile terms, MappedFile index) {
    this.terms = terms;
    this.index = new Leaves(index, RECORD_BYTES);
  }

  long idLimit() {
    return terms.size();
  }

  byte[] encoded(long id, boolean verifying) {
    long end;
    try {
      end = textEnd(id + TermFormat.FIRST_TEXT);
      end = (terms.getByte(end) == 0 ? end : textEnd(end + 1)) + TermFormat.END;
    } catch (IndexOutOfBoundsException e) {
      throw terms.damaged();
    }
    if (verifying) {
      terms.verify(id, Math.max(end, id + LENGTH_END));
    }
    return terms.getBytes(id, (int) (end - id));
  }

  long id(Term term, boolean verifying) {
    long key = ByteBuffer.wrap(term.nodeKey()).getLong();
    int first = firstNotBelow(key);
    // Bytes decide, so that two terms with one MD5 stay two terms.
    int record = first;
    for (; record < index.size && key(record) == key; record++) {
      long id = index.file.getLong(index.address(record, RECORD_BYTES) + KEY_BYTES);
      if (verifying) {
        verifyRecords(record, record);
      }
      if (Arrays.equals(encoded(id, verifying), term.encoded())) {
        return id;
      }
    }
    if (verifying) {
      // The search compared the key with both neighbours, so sound ones prove that it is absent.
      verifyRecords(Math.max(0, first - 1), Math.min(index.size - 1, record));
    }
    return Dictionary.ABSENT;
  }

  private void verifyRecords(int first, int last) {
    index.file.verify(
        index.address(first, RECORD_BYTES), index.address(last, RECORD_BYTES) + RECORD_BYTES);
  }

  /** Keys are spread evenly, so a key's value says nearly where it is. */
  private int firstNotBelow(long key) {
    int low = 0;
    int high = index.size;
    long guess = ((key >>> 32) * index.size) >>> 32;
    for (int round = 0; low < high; round++) {
      int record = round < 6 ? (int) Math.max(low, Math.min(high - 1, guess)) : (low + high) >>> 1;
      long found = key(record);
      if (Long.compareUnsigned(found, key) < 0) {
        low = record + 1;
      } else {
        high = record;
      }
      guess = record + ((((key >>> 32) - (found >>> 32)) * index.size) >> 32);
    }
    return low;
  }

  private long key(int record) {
    return index.file.getLong(index.address(record, RECORD_BYTES));
  }

  private long textEnd(long lengthAt) {
    long at = lengthAt;
    int length = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = terms.getByte(at++);
      length |= (next & 0x7F) << shift;
      if (next >= 0) {
        return at + length;
      }
    }
  }
}
