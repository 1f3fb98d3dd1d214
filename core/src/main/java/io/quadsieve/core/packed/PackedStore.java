package io.quadsieve.core.packed;

import io.quadsieve.core.Formats;
import io.quadsieve.core.file.Longs;
import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.rows.BaseTable;
import io.quadsieve.core.rows.LiveIds;
import io.quadsieve.core.rows.NetChange;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.Rows;
import io.quadsieve.core.rows.TermSections;
import io.quadsieve.core.rows.TripleTermIndex;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A group's store in one file. A part of it is verified when a query first reads that part. Safe
 * for any thread, and needs no closing.
 *
 * <pre>
 * the format version and its complement (int)
 * {@link PackedTerms}, then a {@link PackedTable}
 * zeros, and the addresses of their two directories (long), which end a block of 512 bytes
 * the sums of all blocks so far, as {@link MappedFile#computeBlockSums} gives them
 * </pre>
 */
public final class PackedStore implements BaseTable {
  public static final String FILE = "packed";

  private static final int VERSION = 1;
  private static final int TRAILER_BYTES = 2 * Long.BYTES;
  private static final AtomicLong SERIALS = new AtomicLong();

  private final long serial = SERIALS.incrementAndGet();
  private final MappedFile file;
  private final PackedTerms terms;
  private final PackedTable table;

  // Threads that race here only verify a part twice.
  private final boolean[] soundOrders = new boolean[Order.ALL.size()];
  private boolean soundTexts;
  private boolean soundHashes;
  private volatile @Nullable TripleTermIndex tripleTerms;

  private PackedStore(MappedFile file) {
    this.file = file;
    file.verify(file.size() - TRAILER_BYTES, file.size());
    terms = new PackedTerms(file, file.getLong(file.size() - TRAILER_BYTES));
    table = new PackedTable(file, file.getLong(file.size() - Long.BYTES));
  }

  /** Throws a {@link QuadsieveException} if the file is damaged, or of a later format. */
  public static PackedStore open(Path directory) throws IOException {
    Path path = directory.resolve(FILE);
    MappedFile file = MappedFile.of(path, ByteOrder.LITTLE_ENDIAN).checkedByItsEnd();
    if (file.size() == 0 || file.getInt(0) != ~file.getInt(Integer.BYTES)) {
      throw file.damaged();
    }
    Formats.requireKnown(path.toString(), file.getInt(0), VERSION);
    return new PackedStore(file);
  }

  /**
   * Writes and syncs the store of a table and the changes on top of it, which leave at least one
   * quad. Terms that no quad uses are left behind. All their old ids are below the limit.
   */
  public static void write(
      Path directory,
      BaseTable old,
      List<NetChange> changes,
      Dictionary dictionary,
      long idLimit,
      OffHeap memory)
      throws IOException {
    QuadSorter quads = QuadSorter.of(old, changes, 1, memory);
    LiveIds live = new LiveIds(idLimit, memory);
    quads.markIds(live);
    int count = live.seal();
    Longs oldIds =
        TermOrder.sort(
            live, count, old instanceof PackedStore ? old.idLimit() : 0, dictionary, memory);
    Longs newIds = new Longs(count, memory);
    for (int id = 0; id < count; id++) {
      newIds.set(live.rank(oldIds.get(id)), id);
    }
    quads.renumber(id -> newIds.get(live.rank(id)));

    Path path = Files.createDirectories(directory).resolve(FILE);
    // Plain writes: through a map, a full disk would be a SIGBUS.
    try (FileChannel file =
        FileChannel.open(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      PackedOutput out = new PackedOutput(file::write);
      out.putInt(VERSION);
      out.putInt(~VERSION);
      long termsAt = new TermPacker(out, dictionary, oldIds, count, memory).write();
      long tableAt = PackedTable.write(out, quads, memory);
      out.align(MappedFile.BLOCK_BYTES, TRAILER_BYTES);
      out.putLong(termsAt);
      out.putLong(tableAt);
      out.drain();
      ByteBuffer sums = MappedFile.of(path).computeBlockSums(memory);
      OffHeap.collectLater(0);
      while (sums.hasRemaining()) {
        out.putInt(sums.getInt());
      }
      out.drain();
      file.force(true);
    }
  }

  /** Whether a reader has met damage in it. */
  public boolean isDamaged() {
    return file.isDamaged();
  }

  @Override
  public int size() {
    return table.size();
  }

  @Override
  public Rows rows(Order order) {
    PackedRows rows = table.rows(order);
    if (!soundOrders[order.ordinal()]) {
      rows.verify();
      soundOrders[order.ordinal()] = true;
    }
    return rows;
  }

  @Override
  public long idLimit() {
    return terms.count;
  }

  @Override
  public long termBytes() {
    return terms.encodedBytes;
  }

  @Override
  public long id(Term term, boolean verifying) {
    if (!verifying) {
      requireSoundHashes();
    }
    return terms.id(term, verifying, this);
  }

  @Override
  public byte[] encoded(long id, boolean verifying) {
    if (!verifying) {
      requireSoundTexts();
    }
    return terms.encoded((int) id, verifying);
  }

  @Override
  public long hash(long id) {
    requireSoundHashes();
    return terms.hash((int) id);
  }

  @Override
  public boolean mayCollideWith(Term term) {
    requireSoundHashes();
    return terms.collidesWith(term, this);
  }

  @Override
  public Term.@Nullable Kind kind(long id) {
    return id < terms.count ? terms.kind((int) id) : null;
  }

  @Override
  public TermSections sections() {
    requireSoundTexts();
    return terms;
  }

  @Override
  public TripleTermIndex tripleTerms() {
    TripleTermIndex index = tripleTerms;
    if (index == null) {
      index = terms.tripleTerms();
      tripleTerms = index;
    }
    return index;
  }

  @Override
  public long serial() {
    return serial;
  }

  private void requireSoundTexts() {
    if (!soundTexts) {
      terms.verifyTexts();
      soundTexts = true;
    }
  }

  private void requireSoundHashes() {
    if (!soundHashes) {
      terms.verifyHashes();
      soundHashes = true;
    }
  }
}
