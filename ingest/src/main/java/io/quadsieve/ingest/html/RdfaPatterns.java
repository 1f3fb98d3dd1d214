package io.quadsieve.ingest.html;

import io.quadsieve.ingest.term.RawTerm;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** HTML+RDFa's property copying: {@code rdfa:copy} stands for all that a pattern says. */
final class RdfaPatterns {
  private static final RawTerm COPY = RawTerm.iri(RdfaNames.RDFA + "copy");
  private static final RawTerm PATTERN = RawTerm.iri(RdfaNames.RDFA + "Pattern");

  private RdfaPatterns() {}

  static void copy(Extraction page) {
    List<MarkupTriple> triples = page.triples();
    Map<RawTerm, List<MarkupTriple>> patterns = new HashMap<>();
    triples.stream()
        .filter(RdfaPatterns::declaresPattern)
        .forEach(triple -> patterns.put(triple.subject(), new ArrayList<>()));
    if (patterns.isEmpty()) {
      return;
    }
    Deque<MarkupTriple> copies = new ArrayDeque<>();
    Set<RawTerm> used = new HashSet<>();
    for (MarkupTriple triple : triples) {
      List<MarkupTriple> pattern = patterns.get(triple.subject());
      if (pattern != null && !declaresPattern(triple)) {
        pattern.add(triple);
      }
      if (isCopy(triple, patterns)) {
        copies.add(triple);
        used.add(triple.object());
      }
    }
    Set<MarkupTriple> done = new HashSet<>();
    while (!copies.isEmpty()) {
      MarkupTriple copy = copies.remove();
      if (done.add(copy)) {
        for (MarkupTriple said : patterns.getOrDefault(copy.object(), List.of())) {
          page.add(copy.subject(), said.predicate(), said.object());
          if (isCopy(said, patterns)) {
            copies.add(new MarkupTriple(copy.subject(), COPY, said.object()));
          }
        }
      }
    }
    triples.removeIf(triple -> used.contains(triple.subject()) || isCopy(triple, patterns));
  }

  private static boolean declaresPattern(MarkupTriple triple) {
    return triple.object().equals(PATTERN) && triple.predicate().equals(Extraction.TYPE);
  }

  private static boolean isCopy(MarkupTriple triple, Map<RawTerm, ?> patterns) {
    return triple.predicate().equals(COPY) && patterns.containsKey(triple.object());
  }
}
