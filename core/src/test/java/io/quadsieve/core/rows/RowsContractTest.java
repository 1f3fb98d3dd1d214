package io.quadsieve.core.rows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.file.MappedFile;
import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.packed.PackedOutput;
import io.quadsieve.core.packed.PackedStore;
import io.quadsieve.core.packed.PackedTable;
import io.quadsieve.core.packed.QuadSorter;
import io.quadsieve.core.store.view.Generation;
import io.quadsieve.core.store.view.GroupDictionary;
import io.quadsieve.core.tdb.TdbStore;
import io.quadsieve.core.tdb.TdbWriter;
import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What every kind of table must do, against a sorted list. A new format adds one constant. */
class RowsContractTest {

  /** The sizes lie around a packed block, and a leaf page of TDB2. */
  private static final int[] SIZES = {1, 2, 128, 129, 255, 256, 3000};

  private static final int TERMS = 500;

  private enum Format {
    HEAP,
    PACKED_RUN,
    PACKED_STORE,
    RUN_OF_VERSION_1,
    TDB2
  }

  /** A table, and the id that it has for each term's number. */
  private record Written(QuadTable table, LongUnaryOperator ids) {}

  @TempDir Path directory;
  private final Random random = new Random(1);

  @ParameterizedTest
  @EnumSource(Format.class)
  void rowsAreReadAndSearchedAsASortedListWouldBe(Format format) throws IOException {
    for (int size : SIZES) {
      TreeSet<long[]> quads = new TreeSet<>(Arrays::compare);
      while (quads.size() < size) {
        quads.add(random.longs(Order.WIDTH, 0, 14).map(number -> spread(format, number)).toArray());
      }
      Written written =
          write(format, new MemoryTable(quads.stream().flatMapToLong(Arrays::stream).toArray()));
      assertThat(written.table.size()).isEqualTo(size);
      for (Order order : written.table.isOutdated() ? Order.OF_TDB2 : Order.ALL) {
        List<long[]> expected =
            quads.stream()
                .map(
                    quad ->
                        IntStream.range(0, Order.WIDTH)
                            .mapToLong(
                                column -> written.ids.applyAsLong(quad[order.position(column)]))
                            .toArray())
                .sorted(Arrays::compare)
                .toList();
        Rows rows = written.table.rows(order);
        assertReads(rows, expected);
        // So many that a table which builds a directory for frequent seeks comes to use it.
        for (int seek = 0; seek < 200; seek++) {
          assertSeek(rows, expected);
        }
      }
    }
  }

  @Test
  void aShortLastBlockOfLongCodesIsReadAtTheEndOfItsFile() throws IOException {
    long[] quads = new long[130 * Order.WIDTH];
    // Only the last row lies far from the others.
    Arrays.setAll(quads, cell -> cell < quads.length - Order.WIDTH ? cell : (1 << 30) + cell);
    QuadTable table = write(Format.PACKED_RUN, new MemoryTable(quads)).table;
    for (Order order : Order.ALL) {
      for (int column = 0; column < Order.WIDTH; column++) {
        int position = order.position(column);
        int[] expected = new int[table.size()];
        Arrays.setAll(expected, row -> (int) quads[row * Order.WIDTH + position]);
        int[] ids = new int[table.size()];
        table.rows(order).readColumn(0, ids.length, column, ids);
        assertThat(ids).isEqualTo(expected);
      }
    }
  }

  /**
   * Makes some ids close and some far apart, so that blocks get short codes, long ones or lists.
   */
  private long spread(Format format, long number) {
    if (number < 10) {
      return number;
    }
    boolean hasTerms = format == Format.PACKED_STORE || format == Format.TDB2;
    return (hasTerms ? TERMS - 1 : Integer.MAX_VALUE) - random.nextInt(number == 13 ? 100 : 2);
  }

  private void assertReads(Rows rows, List<long[]> expected) {
    assertThat(rows.size()).isEqualTo(expected.size());
    long[] all = expected.stream().flatMapToLong(Arrays::stream).toArray();
    long[] cells = new long[all.length];
    Arrays.setAll(cells, cell -> rows.get(cell / Order.WIDTH, cell % Order.WIDTH));
    assertThat(cells).isEqualTo(all);
    int first = random.nextInt(rows.size());
    long[] block = new long[all.length - first * Order.WIDTH];
    rows.read(first, rows.size() - first, block);
    assertThat(block).isEqualTo(Arrays.copyOfRange(all, first * Order.WIDTH, all.length));
    int column = random.nextInt(Order.WIDTH);
    int[] ids = new int[rows.size() - first];
    rows.readColumn(first, ids.length, column, ids);
    assertThat(ids)
        .isEqualTo(expected.stream().skip(first).mapToInt(row -> (int) row[column]).toArray());
  }

  /**
   * Seeks a key that is present or just beside one, among the rows that share its first columns.
   */
  private void assertSeek(Rows rows, List<long[]> expected) {
    long[] key = expected.get(random.nextInt(expected.size())).clone();
    int from = random.nextInt(Order.WIDTH);
    int to = from + 1 + random.nextInt(Order.WIDTH - from);
    key[to - 1] = Math.max(0, key[to - 1] + random.nextInt(3) - 1);
    int start = countBelow(expected, key, from, 0);
    int end = countBelow(expected, key, from, 1);
    int lower = countBelow(expected, key, to, 0);
    int upper = countBelow(expected, key, to, 1);

    assertThat(rows.lowerBound(start, end, key, from, to)).isEqualTo(lower);
    assertThat(rows.upperBound(start, end, key, from, to)).isEqualTo(upper);
    assertThat(rows.equalRange(start, end, key, from, to)).isEqualTo(Rows.range(lower, upper));
    assertThat(rows.firstAtLeast(start, end, from, key[from]))
        .isEqualTo(countBelow(expected, key, from + 1, 0));
    int row = random.nextInt(expected.size());
    assertThat(Integer.signum(rows.compare(row, key, from, to)))
        .isEqualTo(Integer.signum(Arrays.compare(expected.get(row), from, to, key, from, to)));
    rows.verifyMatches(lower, upper, key, to);
    if (rows instanceof FileRows && lower < upper) {
      assertThatThrownBy(() -> rows.verifyMatches(lower + 1, upper, key, to))
          .isInstanceOf(QuadsieveException.class);
    }
  }

  /** The rows whose first columns compare with the key's as less than the bound. */
  private static int countBelow(List<long[]> rows, long[] key, int columns, int bound) {
    int count = 0;
    while (count < rows.size()
        && Arrays.compare(rows.get(count), 0, columns, key, 0, columns) < bound) {
      count++;
    }
    return count;
  }

  private Written write(Format format, MemoryTable quads) throws IOException {
    List<NetChange> added = List.of(new Difference(quads, MemoryTable.EMPTY));
    return switch (format) {
      case HEAP -> new Written(quads, id -> id);
      case PACKED_RUN -> new Written(packedRun(added, quads.size()), id -> id);
      case RUN_OF_VERSION_1 -> new Written(plainRun(quads), id -> id);
      case PACKED_STORE, TDB2 -> {
        GroupDictionary terms = Generation.empty().dictionary();
        for (int number = 0; number < TERMS; number++) {
          terms.append(Term.of(Term.Kind.IRI, "urn:" + number, ""));
        }
        Path folder = Files.createTempDirectory(directory, "store");
        OffHeap memory = new OffHeap(directory);
        BaseTable store;
        if (format == Format.TDB2) {
          TdbWriter.write(folder, BaseTable.EMPTY, added, terms, TERMS, memory);
          store = TdbStore.open(folder);
        } else {
          PackedStore.write(folder, BaseTable.EMPTY, added, terms, TERMS, memory);
          store = PackedStore.open(folder);
        }
        yield new Written(store, id -> store.id(terms.term(id), false));
      }
    };
  }

  private QuadTable packedRun(List<NetChange> added, int size) throws IOException {
    OffHeap memory = new OffHeap(directory);
    ByteBuffer body =
        ByteBuffer.allocate((int) PackedTable.mostBytes(size)).order(ByteOrder.LITTLE_ENDIAN);
    PackedOutput out = new PackedOutput(body::put);
    long address =
        PackedTable.write(out, QuadSorter.of(MemoryTable.EMPTY, added, 1, memory), memory);
    out.drain();
    return new PackedTable(MappedFile.of(directory, body.flip()), address);
  }

  private QuadTable plainRun(MemoryTable quads) {
    ByteBuffer body = ByteBuffer.allocate((int) PlainTable.bytes(quads.size()));
    long[] cells = new long[quads.size() * Order.WIDTH];
    for (Order order : Order.OF_TDB2) {
      quads.rows(order).read(0, quads.size(), cells);
      Arrays.stream(cells).forEach(id -> body.putInt((int) id));
    }
    return new PlainTable(MappedFile.of(directory, body.flip()), 0, quads.size());
  }
}
