package io.quadsieve.core.store.disk;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.file.SectionReader;
import io.quadsieve.core.file.SectionWriter;
import io.quadsieve.core.filter.FilterFactory;
import io.quadsieve.core.filter.GraphFilters;
import io.quadsieve.core.filter.GroupFilters;
import io.quadsieve.core.filter.Shelf;
import io.quadsieve.core.rows.BaseTable;
import io.quadsieve.core.store.run.KeyScan;
import io.quadsieve.core.store.view.GraphDirectory;
import io.quadsieve.core.store.view.GroupDictionary;
import io.quadsieve.core.tdb.TdbStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * What is derived from a store and saved beside it: the graph directory, both levels of filters,
 * and the filter for the group's shelf, in this order. All but the last are used where they are
 * mapped. For a plain TDB2 database, the block sums of the files that a write reads come first.
 */
public record Checkpoint(
    BaseTable store,
    GraphDirectory graphs,
    GraphFilters graphFilters,
    GroupFilters groupFilters,
    ByteBuffer shelfFilter) {
  private static final String FILE = "filters";
  private static final int VERSION = 2;

  /** Growth that the counting filters take before they must be rebuilt. */
  private static final double HEADROOM = 1.1;

  static void write(Path directory, BaseTable store, FilterFactory filters) throws IOException {
    OffHeap memory = filters.memory();
    KeyScan scan = new KeyScan(store, new GroupDictionary(store));
    try (SectionWriter out = new SectionWriter(directory.resolve(FILE), VERSION)) {
      if (store instanceof TdbStore plain) {
        plain.writeBlockSums(out, memory);
      }
      GraphDirectory graphs = scan.directory(memory::temporary);
      GraphFilters graphFilters = scan.graphFilters(graphs, slot -> slot, memory::temporary);
      scan.addDigests(graphs);
      out.add(graphs.bytes());
      graphFilters.write(out);
      ByteBuffer shelfFilter = ByteBuffer.allocate(Shelf.FILTER_BYTES);
      scan.groupFilters(HEADROOM, filters, key -> Shelf.mark(shelfFilter, key)).write(out);
      out.add(shelfFilter);
      out.finish();
    }
  }

  static Checkpoint read(Path directory, BaseTable store) throws IOException {
    SectionReader in = new SectionReader(directory.resolve(FILE), VERSION);
    return new Checkpoint(
        store instanceof TdbStore plain ? plain.withBlockSums(in) : store,
        new GraphDirectory(in.next()),
        GraphFilters.read(in),
        GroupFilters.read(in),
        in.next());
  }
}
