package io.quadsieve.core.tdb;

import io.quadsieve.core.rows.Difference;
import io.quadsieve.core.rows.MergedRows;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.QuadTable;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import it.unimi.dsi.fastutil.ints.IntIterator;
import it.unimi.dsi.fastutil.ints.IntIterators;
import it.unimi.dsi.fastutil.io.FastBufferedOutputStream;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.BooleanSupplier;
import org.apache.jena.dboe.base.block.BlockMgr;
import org.apache.jena.dboe.base.block.BlockMgrFactory;
import org.apache.jena.dboe.base.file.BufferChannel;
import org.apache.jena.dboe.base.file.BufferChannelFile;
import org.apache.jena.dboe.base.record.Record;
import org.apache.jena.dboe.base.record.RecordFactory;
import org.apache.jena.dboe.trans.bplustree.BPlusTreeParams;
import org.apache.jena.dboe.trans.bplustree.rewriter.BPlusTreeRewriter;

/**
 * Writes a new, packed TDB2 database from an old table and a difference. Terms keep their relative
 * order, so every index is a merge of sorted inputs, and terms that no quad uses are left behind.
 */
public final class TdbWriter {
  private static final RecordFactory QUADS = new RecordFactory(MappedRows.RECORD_BYTES, 0);
  private static final RecordFactory NODES = new RecordFactory(NodeTable.KEY_BYTES, Long.BYTES);
  private static final int BUFFER_BYTES = 1 << 16;

  private final Path directory;
  private final QuadTable table;
  private final Difference difference;

  private TdbWriter(Path directory, QuadTable table, Difference difference) {
    this.directory = directory;
    this.table = table;
    this.difference = difference;
  }

  /** Writes and syncs a database of at least one quad, whose old ids are all below the limit. */
  public static void write(
      Path database, QuadTable table, Difference difference, Dictionary dictionary, long idLimit)
      throws IOException {
    Path directory = Files.createDirectories(database.resolve(TdbStore.GENERATION));
    TdbWriter writer = new TdbWriter(directory, table, difference);
    LiveIds live = writer.liveIds(idLimit);
    long[] newIds = writer.writeNodes(live.seal(), dictionary);
    for (Order order : Order.ALL) {
      writer.writeIndex(order, live, newIds);
    }
  }

  private LiveIds liveIds(long idLimit) {
    LiveIds live = new LiveIds(idLimit);
    MergedRows rows = new MergedRows(table, difference, Order.GSPO);
    long[] row = new long[Order.WIDTH];
    while (rows.next(row)) {
      for (long id : row) {
        live.add(id);
      }
    }
    return live;
  }

  private long[] writeNodes(long[] oldIds, Dictionary dictionary) throws IOException {
    long[] newIds = new long[oldIds.length];
    // With the sign flipped, a signed sort gives the byte order that the B+tree needs.
    long[] high = new long[oldIds.length];
    long[] low = new long[oldIds.length];
    try (FileOutputStream file =
            new FileOutputStream(directory.resolve(NodeTable.TERMS_FILE).toFile());
        OutputStream out = new FastBufferedOutputStream(file, BUFFER_BYTES)) {
      long offset = 0;
      for (int rank = 0; rank < oldIds.length; rank++) {
        byte[] encoded = dictionary.encoded(oldIds[rank]);
        ByteBuffer key = ByteBuffer.wrap(Term.ofEncoded(encoded).nodeKey());
        high[rank] = key.getLong() ^ Long.MIN_VALUE;
        low[rank] = key.getLong() ^ Long.MIN_VALUE;
        newIds[rank] = offset;
        out.write(encoded);
        offset += encoded.length;
      }
      out.flush();
      file.getFD().sync();
    }
    int[] ranks = new int[oldIds.length];
    Arrays.setAll(ranks, rank -> rank);
    LongArrays.radixSortIndirect(ranks, high, low, false);
    ByteBuffer key = ByteBuffer.allocate(NodeTable.KEY_BYTES);
    ByteBuffer id = ByteBuffer.allocate(Long.BYTES);
    IntIterator sorted = IntIterators.wrap(ranks);
    pack(
        NodeTable.INDEX,
        NODES,
        new Refilled(
            NODES.create(key.array(), id.array()),
            sorted::hasNext,
            () -> {
              int rank = sorted.nextInt();
              key.clear().putLong(high[rank] ^ Long.MIN_VALUE).putLong(low[rank] ^ Long.MIN_VALUE);
              id.putLong(0, newIds[rank]);
            }));
    return newIds;
  }

  private void writeIndex(Order order, LiveIds live, long[] newIds) throws IOException {
    MergedRows rows = new MergedRows(table, difference, order);
    long[] row = new long[Order.WIDTH];
    ByteBuffer key = ByteBuffer.allocate(MappedRows.RECORD_BYTES);
    pack(
        order.name(),
        QUADS,
        new Refilled(
            QUADS.create(key.array()),
            rows::hasNext,
            () -> {
              rows.next(row);
              for (int column = 0; column < Order.WIDTH; column++) {
                key.putLong(column * Long.BYTES, newIds[live.rank(row[column])]);
              }
            }));
  }

  private void pack(String index, RecordFactory factory, Iterator<Record> records)
      throws IOException {
    BPlusTreeParams params =
        new BPlusTreeParams(BPlusTreeParams.calcOrder(Leaves.PAGE_BYTES, factory), factory);
    String name = directory.resolve(index).toString();
    // Plain file access: with Jena's default of mapped files, a full disk would be a SIGBUS.
    try {
      BufferChannel state = BufferChannelFile.create(name + ".bpt");
      try (AutoCloseable stateFile = state::close) {
        BlockMgr inner = BlockMgrFactory.createStdFileNoCache(name + ".idn", Leaves.PAGE_BYTES);
        try (AutoCloseable innerFile = inner::close) {
          BlockMgr leaves = BlockMgrFactory.createStdFileNoCache(name + ".dat", Leaves.PAGE_BYTES);
          try (AutoCloseable leafFile = leaves::close) {
            BPlusTreeRewriter.packIntoBPlusTree(records, params, factory, state, inner, leaves);
          }
        }
      }
    } catch (Exception e) {
      throw new IOException(
          "cannot write " + name + ": " + (e.getCause() == null ? e : e.getCause()).getMessage(),
          e);
    }
  }

  /** Gives the same record each time, with new bytes. The packer copies it before it asks again. */
  private record Refilled(Record record, BooleanSupplier more, Runnable refill)
      implements Iterator<Record> {
    @Override
    public boolean hasNext() {
      return more.getAsBoolean();
    }

    @Override
    public Record next() {
      refill.run();
      return record;
    }
  }
}
