package io.quadsieve.core.tdb;

import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.file.SectionReader;
import io.quadsieve.core.file.SectionWriter;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.rows.Rows;
import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Reads a database that {@link TdbWriter} wrote. Safe for any thread, and needs no closing. */
public final class TdbStore implements QuadTable {
  static final String GENERATION = "Data-0001";

  /** The terms, their index and GSPO come first in {@link #files}: a write reads no others. */
  private static final int FILES_WITH_SUMS = 3;

  private final List<MappedFile> files;
  private final Rows[] indexes = new Rows[Order.ALL.size()];
  private final NodeTable nodes;

  private TdbStore(List<MappedFile> files) {
    this.files = files;
    nodes = new NodeTable(files.get(0), files.get(1));
    Arrays.setAll(indexes, order -> new MappedRows(files.get(2 + order)));
  }

  public static TdbStore open(Path database) throws IOException {
    Path directory = database.resolve(GENERATION);
    List<MappedFile> files = new ArrayList<>();
    files.add(MappedFile.of(directory.resolve(NodeTable.TERMS_FILE)));
    files.add(MappedFile.of(directory.resolve(NodeTable.INDEX + ".dat")));
    for (Order order : Order.ALL) {
      files.add(MappedFile.of(directory.resolve(order + ".dat")));
    }
    return new TdbStore(files);
  }

  public void writeBlockSums(SectionWriter out, OffHeap memory) throws IOException {
    for (MappedFile file : files.subList(0, FILES_WITH_SUMS)) {
      out.add(file.computeBlockSums(memory));
    }
  }

  /** Returns the same store, able to verify what a write reads of it. */
  public TdbStore withBlockSums(SectionReader in) throws IOException {
    List<MappedFile> checked = new ArrayList<>(files);
    for (int index = 0; index < FILES_WITH_SUMS; index++) {
      checked.set(index, files.get(index).checkedBy(in.next()));
    }
    return new TdbStore(checked);
  }

  @Override
  public int size() {
    return indexes[0].size();
  }

  @Override
  public Rows rows(Order order) {
    return indexes[order.ordinal()];
  }

  /** Every id in this store is below this one, which is also the size of its terms. */
  public long idLimit() {
    return nodes.idLimit();
  }

  /** Returns the term's id, or {@code Dictionary.ABSENT}. */
  public long id(Term term, boolean verifying) {
    return nodes.id(term, verifying);
  }

  public byte[] encoded(long id, boolean verifying) {
    return nodes.encoded(id, verifying);
  }
}
