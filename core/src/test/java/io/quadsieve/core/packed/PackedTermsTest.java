package io.quadsieve.core.packed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.core.file.OffHeap;
import io.quadsieve.core.rows.BaseTable;
import io.quadsieve.core.rows.Difference;
import io.quadsieve.core.rows.MemoryTable;
import io.quadsieve.core.rows.Order;
import io.quadsieve.core.rows.TermSections;
import io.quadsieve.core.store.view.GroupDictionary;
import io.quadsieve.core.term.Dictionary;
import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A store's node table gives every term back as it was written, under an id in the terms' order.
 */
class PackedTermsTest {
  /** They lie around the sizes at which a bucket's numbers grow, and the sorted part of a text. */
  private static final int[] LENGTHS = {0, 1, 3, 3, 3, 12, 254, 255, 256, 70_000};

  private static final String[] QUALIFIERS = {"en", "en-GB", "e", "urn:type", "urn:type\0"};

  @TempDir Path directory;
  private final Random random = new Random(1);

  @ParameterizedTest
  @ValueSource(ints = {1, 15, 16, 17, 600})
  void termsComeBackSortedAlsoAfterMoreAreMergedIn(int count) throws IOException {
    Set<Term> terms = new HashSet<>();
    BaseTable store = BaseTable.EMPTY;
    for (int round = 0; round < 2; round++) {
      store = withNewTerms(store, count, terms);
      assertThat(store.idLimit()).isEqualTo(terms.size());
      List<Term> read = new ArrayList<>();
      for (long id = 0; id < store.idLimit(); id++) {
        Term term = Term.ofEncoded(store.encoded(id, id % 2 == 0));
        assertThat(store.id(term, id % 3 == 0)).isEqualTo(id);
        assertThat(store.hash(id)).isEqualTo(term.hash());
        assertThat(store.kind(id)).isEqualTo(term.kind());
        read.add(term);
      }
      assertThat(new HashSet<>(read)).isEqualTo(terms);
      assertSections(store.sections(), read);
      assertThat(read)
          .isSortedAccordingTo(
              Comparator.<Term>comparingInt(term -> TermOrder.KINDS.indexOf(term.kind()))
                  .thenComparing(Term::qualifier)
                  .thenComparing(Term::value));
      assertThat(store.id(Term.of(Term.Kind.IRI, "absent", ""), false))
          .isEqualTo(Dictionary.ABSENT);
    }
  }

  private static void assertSections(TermSections sections, List<Term> terms) {
    List<String> names = terms.stream().map(term -> term.kind() + term.qualifier()).toList();
    for (int id = 0; id < terms.size(); id++) {
      int start = names.indexOf(names.get(id));
      int end = names.lastIndexOf(names.get(id)) + 1;
      String text = terms.get(id).value();
      assertThat(List.of(sections.start(id), sections.end(id))).containsExactly(start, end);
      assertThat(sections.firstAtLeast(start, end, text.getBytes(UTF_8))).isEqualTo(id);
      assertThat(sections.firstAtLeast(start, end, (text + "\0").getBytes(UTF_8)))
          .isEqualTo(id + 1);
    }
  }

  private BaseTable withNewTerms(BaseTable old, int count, Set<Term> terms) throws IOException {
    GroupDictionary dictionary = new GroupDictionary(old);
    long[] rows = new long[count * Order.WIDTH];
    for (int added = 0; added < count; ) {
      Term term = randomTerm();
      if (terms.add(term)) {
        Arrays.fill(rows, added * Order.WIDTH, ++added * Order.WIDTH, dictionary.append(term));
      }
    }
    Path folder = Files.createTempDirectory(directory, "store");
    PackedStore.write(
        folder,
        old,
        List.of(new Difference(new MemoryTable(rows), MemoryTable.EMPTY)),
        dictionary,
        dictionary.idLimit(),
        new OffHeap(directory));
    return PackedStore.open(folder);
  }

  private Term randomTerm() {
    Term.Kind kind = TermOrder.KINDS.get(random.nextInt(TermOrder.KINDS.size()));
    String text =
        "x".repeat(LENGTHS[random.nextInt(LENGTHS.length)])
            + (random.nextInt(8) == 0 ? "" : random.nextInt(500));
    if (kind == Term.Kind.TRIPLE) {
      return Term.of(kind, "_:b <e:p> \"" + text + '"', "");
    }
    return Term.of(kind, text, QUALIFIERS[random.nextInt(kind == Term.Kind.TAGGED ? 3 : 5)]);
  }
}
