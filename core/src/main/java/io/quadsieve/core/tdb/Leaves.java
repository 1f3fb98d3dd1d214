package io.quadsieve.core.tdb;

import io.quadsieve.core.file.MappedFile;

/**
 * The leaf pages of a packed B+tree, as one sorted array. The packer writes them in order and fills
 * all but the last two, so a record's address follows from its number and no inner node is read.
 *
 * <p>A page has 8,192 bytes: a record count, a link (both int), and the records.
 */
final class Leaves {
  static final int PAGE_BYTES = 8192;
  static final int PAGE_HEADER = 8;

  final MappedFile file;
  final int size;
  private final long lastPage;
  private final int lastPageStart;

  Leaves(MappedFile file, int recordBytes) {
    this.file = file;
    lastPage = file.size() / PAGE_BYTES - 1;
    int perPage = (PAGE_BYTES - PAGE_HEADER) / recordBytes;
    lastPageStart = lastPage == 0 ? 0 : (int) ((lastPage - 1) * perPage + count(lastPage - 1));
    size = lastPageStart + count(lastPage);
  }

  /** Callers pass a constant size, so that the compiler can turn the division into a product. */
  long address(int record, int recordBytes) {
    if (record >= lastPageStart) {
      return lastPage * PAGE_BYTES + PAGE_HEADER + (long) (record - lastPageStart) * recordBytes;
    }
    int perPage = (PAGE_BYTES - PAGE_HEADER) / recordBytes;
    int page = record / perPage;
    return (long) page * PAGE_BYTES + PAGE_HEADER + (long) (record - page * perPage) * recordBytes;
  }

  /** How many records lie side by side from this one on. */
  int leftOnPage(int record, int recordBytes) {
    int perPage = (PAGE_BYTES - PAGE_HEADER) / recordBytes;
    return record >= lastPageStart
        ? size - record
        : Math.min(lastPageStart - record, perPage - record % perPage);
  }

  private int count(long page) {
    file.verify(page * PAGE_BYTES, page * PAGE_BYTES + PAGE_HEADER);
    return (int) (file.getLong(page * PAGE_BYTES) >>> Integer.SIZE);
  }
}
