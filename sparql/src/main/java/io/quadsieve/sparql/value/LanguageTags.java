package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import java.util.stream.IntStream;

/** The tags of two letters, which most strings have. A scan then makes no string for each row. */
final class LanguageTags {
  private static final int LETTERS = 26;
  private static final String[] SHORT =
      IntStream.range(0, LETTERS * LETTERS)
          .mapToObj(
              at -> Character.toString('a' + at / LETTERS) + Character.toString('a' + at % LETTERS))
          .toArray(String[]::new);

  private LanguageTags() {}

  /** As {@link Term#qualifier}. */
  static String of(Term tagged) {
    byte[] bytes = tagged.encoded();
    int start = tagged.qualifierStart();
    if (tagged.qualifierEnd() - start == 2) {
      int first = bytes[start] - 'a';
      int second = bytes[start + 1] - 'a';
      if (first >= 0 && first < LETTERS && second >= 0 && second < LETTERS) {
        return SHORT[first * LETTERS + second];
      }
    }
    return tagged.qualifier();
  }
}
