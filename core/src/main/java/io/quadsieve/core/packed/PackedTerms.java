package io.quadsieve.core.packed;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.rows.SortedTripleTerms;
import io.quadsieve.core.rows.TermSections;
import io.quadsieve.core.rows.TermTable;
import io.quadsieve.core.rows.TripleTermIndex;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import io.quadsieve.core.term.TermFormat;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The node table of a packed store. Ids count from 0 in the {@link TermOrder}, so the terms of one
 * kind and qualifier, called a section, lie together.
 *
 * <pre>
 * buckets of 16 texts. Each text leaves out the bytes that it shares with the bucket's first, so
 *     that any one is read in two copies. After the texts: the number of those bytes for each
 *     (byte), then how far back each text starts, and a 0 (numbers of 1, 2 or 4 bytes)
 * the sections' qualifiers
 * for each section its first id and its qualifier's length (int), and that qualifier's address (long)
 * for each bucket the address of its numbers times 4, plus the logarithm of their size (long)
 * each term's hash (long)
 * a hash table. A cell is 0, or an id plus one with some bits of its hash above it (int)
 * the entries of {@link SortedTripleTerms} (long)
 * the directory, as the constructor reads it (long)
 * </pre>
 */
final class PackedTerms implements TermSections {
  static final int BUCKET_BITS = 4;
  static final int BUCKET = 1 << BUCKET_BITS;

  private static final int LANDMARK_BITS = 7;
  private static final int SECTION_BYTES = 16;
  private static final int SHORT_TEXT_BYTES = 1 << 12;
  private static final int DIRECTORY_NUMBERS = 10;

  final int count;
  final long encodedBytes;

  private final MappedFile file;
  private final int sectionCount;
  private final long texts;
  private final long sections;
  private final long buckets;
  private final long hashes;
  private final long cells;
  private final long cellCount;
  private final long directory;

  // Where the ids of each kind end.
  private final int blankEnd;
  private final int iriEnd;
  private final int stringEnd;
  private final int taggedEnd;
  private final int typedEnd;

  /** The section of every 128th id, which leaves little to search. It is made when first needed. */
  private volatile int @Nullable [] landmarks;

  PackedTerms(MappedFile file, long directory) {
    this.file = file;
    this.directory = directory;
    file.verify(directory, directory + DIRECTORY_NUMBERS * Long.BYTES);
    long[] numbers = new long[DIRECTORY_NUMBERS];
    Arrays.setAll(numbers, index -> file.getLong(directory + (long) index * Long.BYTES));
    encodedBytes = numbers[0];
    sectionCount = (int) numbers[1];
    texts = numbers[2];
    sections = numbers[3];
    hashes = numbers[4];
    blankEnd = (int) numbers[5];
    iriEnd = (int) numbers[6];
    stringEnd = (int) numbers[7];
    taggedEnd = (int) numbers[8];
    count = (int) numbers[9];
    typedEnd = count - (int) (numbers[1] >>> Integer.SIZE);
    buckets = sections + (long) sectionCount * SECTION_BYTES;
    cells = hashes + (long) count * Long.BYTES;
    cellCount = cellsFor(count);
  }

  /** An even number, of which at most four fifths are used. */
  static long cellsFor(int terms) {
    return (terms + terms / 4L + 2) & ~1;
  }

  static long home(long hash, long cellCount) {
    return ((hash >>> Integer.SIZE) * cellCount) >>> Integer.SIZE;
  }

  /** The bits of a cell that hold its id. */
  static int idMask(int terms) {
    return -1 >>> Integer.numberOfLeadingZeros(terms);
  }

  /** Throws if a byte that {@link #encoded} may read is damaged. */
  void verifyTexts() {
    file.verify(texts, hashes);
  }

  /** The same for {@link #hash}, and for what {@link #id} reads besides. */
  void verifyHashes() {
    file.verify(hashes, cells + cellCount * Integer.BYTES);
  }

  Term.Kind kind(int id) {
    if (id < iriEnd) {
      return id < blankEnd ? Term.Kind.BLANK : Term.Kind.IRI;
    }
    if (id < taggedEnd) {
      return id < stringEnd ? Term.Kind.STRING : Term.Kind.TAGGED;
    }
    return id < typedEnd ? Term.Kind.TYPED : Term.Kind.TRIPLE;
  }

  /** Verifies the index, and throws if it is damaged. */
  TripleTermIndex tripleTerms() {
    if (typedEnd == count) {
      return TripleTermIndex.NONE;
    }
    long start = cells + cellCount * Integer.BYTES;
    file.verify(start, directory);
    return new SortedTripleTerms(
        at -> file.getLong(start + at * Long.BYTES), (directory - start) / Long.BYTES, 0);
  }

  long hash(int id) {
    return file.getLong(hashes + (long) id * Long.BYTES);
  }

  /** Bytes decide, so two terms with one hash stay two terms. The table gives the bytes. */
  long id(Term term, boolean verifying, TermTable table) {
    long hash = term.hash();
    int idMask = idMask(count);
    for (long cell = home(hash, cellCount); ; cell = cell + 1 == cellCount ? 0 : cell + 1) {
      int entry = read(cells + cell * Integer.BYTES, Integer.BYTES, verifying);
      if (entry == 0) {
        return Dictionary.ABSENT;
      }
      int id = (entry & idMask) - 1;
      if (((entry ^ (int) hash) & ~idMask) == 0
          && Arrays.equals(table.encoded(id, verifying), term.encoded())) {
        return id;
      }
    }
  }

  /** Whether another term has this one's hash. */
  boolean collidesWith(Term term, TermTable table) {
    long hash = term.hash();
    for (long cell = home(hash, cellCount); ; cell = cell + 1 == cellCount ? 0 : cell + 1) {
      int entry = file.getInt(cells + cell * Integer.BYTES);
      if (entry == 0) {
        return false;
      }
      int id = (entry & idMask(count)) - 1;
      if (((entry ^ (int) hash) & ~idMask(count)) == 0
          && hash(id) == hash
          && !Arrays.equals(table.encoded(id, false), term.encoded())) {
        return true;
      }
    }
  }

  @Override
  public int start(int id) {
    return firstId(sectionOf(id));
  }

  @Override
  public int end(int id) {
    int next = sectionOf(id) + 1;
    return next == sectionCount ? count : firstId(next);
  }

  @Override
  public int firstAtLeast(int start, int end, byte[] text) {
    int low = start;
    for (int high = end; low < high; ) {
      int middle = (low + high) >>> 1;
      if (isBelow(middle, text)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  byte[] encoded(int id, boolean verifying) {
    byte[] confirmed = verifying ? confirmedByHash(id) : null;
    if (confirmed != null) {
      return confirmed;
    }
    long bucket = bucket(id, verifying);
    int place = id & (BUCKET - 1);
    int shared = sharedBytes(bucket, place);
    long start = textStart(bucket, place);
    int own = (int) (textStart(bucket, place + 1) - start);
    long head = textStart(bucket, 0);
    if (verifying) {
      file.verify(head, head + shared);
      file.verify(start, start + own);
    }
    return own < MappedFile.LONG_COPY_BYTES
        ? assemble(id, head, shared, start, own, verifying)
        : file.inTurn(
            List.of(id, verifying), () -> assemble(id, head, shared, start, own, verifying));
  }

  /**
   * A short term whose bytes have its stored hash is sound, which costs less to show than the
   * checksums of the blocks that it lies in. Null leaves it to those.
   */
  private byte @Nullable [] confirmedByHash(int id) {
    long bucket = bucket(id, false);
    if (!liesInTexts(bucket >>> 2, numberBytes(bucket))) {
      return null;
    }
    int place = id & (BUCKET - 1);
    int shared = sharedBytes(bucket, place);
    long head = textStart(bucket, 0);
    long start = textStart(bucket, place);
    long own = textStart(bucket, place + 1) - start;
    if (own > SHORT_TEXT_BYTES || !liesInTexts(head, shared) || !liesInTexts(start, own)) {
      return null;
    }
    byte[] term = assemble(id, head, shared, start, (int) own, true);
    return Term.hashOf(term) == hash(id) ? term : null;
  }

  private boolean liesInTexts(long address, long bytes) {
    return address >= texts && bytes >= 0 && address + bytes <= sections;
  }

  /** The size of what follows a bucket's texts. */
  private static int numberBytes(long bucket) {
    return BUCKET + ((BUCKET + 1) << (bucket & 3));
  }

  /** Compares a term's text where it lies, since it may be long. */
  private boolean isBelow(int id, byte[] text) {
    long bucket = bucket(id, false);
    int place = id & (BUCKET - 1);
    int shared = sharedBytes(bucket, place);
    long head = textStart(bucket, 0);
    long start = textStart(bucket, place);
    long length = shared + textStart(bucket, place + 1) - start;
    for (int at = 0; at < Math.min(length, text.length); at++) {
      byte own = file.getByte(at < shared ? head + at : start + at - shared);
      if (own != text[at]) {
        return Byte.compareUnsigned(own, text[at]) < 0;
      }
    }
    return length < text.length;
  }

  /** The entry of a term's bucket. */
  private long bucket(int id, boolean verifying) {
    long entry = buckets + (long) (id >>> BUCKET_BITS) * Long.BYTES;
    verifyIf(verifying, entry, Long.BYTES);
    long bucket = file.getLong(entry);
    verifyIf(verifying, bucket >>> 2, numberBytes(bucket));
    return bucket;
  }

  private int sharedBytes(long bucket, int place) {
    return file.getByte((bucket >>> 2) + place) & 0xFF;
  }

  private long textStart(long bucket, int place) {
    long numbers = bucket >>> 2;
    int size = 1 << (bucket & 3);
    return numbers - read(numbers + BUCKET + (long) place * size, size, false);
  }

  private byte[] assemble(int id, long head, int shared, long start, int own, boolean verifying) {
    byte[] term = frame(id, shared + own, verifying);
    int at = TermFormat.valueStart(term);
    file.copy(head, term, at, shared);
    file.copy(start, term, at + shared, own);
    return term;
  }

  /** The term with room for its text. */
  private byte[] frame(int id, int textBytes, boolean verifying) {
    if (id < stringEnd) {
      return TermFormat.frame(kind(id), textBytes, 0);
    }
    long section = section(id, verifying);
    int length = file.getInt(section + Integer.BYTES);
    long qualifier = file.getLong(section + Long.BYTES);
    verifyIf(verifying, qualifier, length);
    byte[] term = TermFormat.frame(kind(id), textBytes, length);
    file.copy(qualifier, term, term.length - TermFormat.END - length, length);
    return term;
  }

  /** The address of the entry of a term's section. */
  private long section(int id, boolean verifying) {
    long entry = sections + (long) sectionOf(id) * SECTION_BYTES;
    // Damage can mislead the search. It has not if this entry and the next are sound, since the
    // id has been compared with both, now or when the landmarks were made.
    verifyIf(verifying, entry, SECTION_BYTES + Integer.BYTES);
    return entry;
  }

  private int sectionOf(int id) {
    int[] known = landmarks;
    if (known == null) {
      known = findLandmarks();
      landmarks = known;
    }
    int section = known[id >>> LANDMARK_BITS];
    for (int left = known[(id >>> LANDMARK_BITS) + 1] + 1 - section; left > 1; left -= left >>> 1) {
      int half = left >>> 1;
      section += firstId(section + half) <= id ? half : 0;
    }
    return section;
  }

  private int[] findLandmarks() {
    file.verify(sections, buckets);
    int[] found = new int[(count >>> LANDMARK_BITS) + 2];
    for (int at = 0, section = 0; at < found.length; at++) {
      while (section + 1 < sectionCount && firstId(section + 1) <= (long) at << LANDMARK_BITS) {
        section++;
      }
      found[at] = section;
    }
    return found;
  }

  private int firstId(int section) {
    return file.getInt(sections + (long) section * SECTION_BYTES);
  }

  private int read(long address, int bytes, boolean verifying) {
    verifyIf(verifying, address, bytes);
    return file.getInt(address) & (-1 >>> (Integer.SIZE - bytes * Byte.SIZE));
  }

  private void verifyIf(boolean verifying, long address, int bytes) {
    if (verifying) {
      file.verify(address, address + bytes);
    }
  }
}
