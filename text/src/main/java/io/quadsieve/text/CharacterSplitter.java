package io.quadsieve.text;

import java.io.IOException;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.lucene.analysis.TokenFilter;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.analysis.tokenattributes.OffsetAttribute;
import org.apache.lucene.analysis.tokenattributes.PositionIncrementAttribute;
import org.apache.lucene.analysis.tokenattributes.TypeAttribute;

/**
 * Makes a token of each character of katakana, Hangul, Thai and their like, as the tokenizer does
 * for Han and hiragana. Words of these scripts run together, so a search for one is a phrase of its
 * characters, and needs no dictionary.
 */
final class CharacterSplitter extends TokenFilter {
  private static final Set<String> RUNS =
      types(
          StandardTokenizer.KATAKANA, StandardTokenizer.HANGUL, StandardTokenizer.SOUTHEAST_ASIAN);
  private static final Set<String> SINGLES =
      types(StandardTokenizer.IDEOGRAPHIC, StandardTokenizer.HIRAGANA);

  private final CharTermAttribute word = addAttribute(CharTermAttribute.class);
  private final TypeAttribute type = addAttribute(TypeAttribute.class);
  private final OffsetAttribute offsets = addAttribute(OffsetAttribute.class);
  private final PositionIncrementAttribute step = addAttribute(PositionIncrementAttribute.class);
  private String run = "";
  private int next;
  private int runStart;
  private int runEnd;

  CharacterSplitter(TokenStream input) {
    super(input);
  }

  /** Whether a token of this type is a character, and not a word. */
  static boolean isCharacter(String tokenType) {
    return RUNS.contains(tokenType) || SINGLES.contains(tokenType);
  }

  @Override
  public boolean incrementToken() throws IOException {
    if (next < run.length()) {
      step.setPositionIncrement(1);
    } else if (!input.incrementToken()) {
      return false;
    } else if (RUNS.contains(type.type())) {
      run = word.toString();
      next = 0;
      runStart = offsets.startOffset();
      runEnd = offsets.endOffset();
    } else {
      return true;
    }
    int end = run.offsetByCodePoints(next, 1);
    word.setEmpty().append(run, next, end);
    // Folding may have changed the length, and the offsets must stay within the original.
    offsets.setOffset(
        Math.min(runEnd, runStart + next),
        end == run.length() ? runEnd : Math.min(runEnd, runStart + end));
    next = end;
    return true;
  }

  @Override
  public void reset() throws IOException {
    super.reset();
    run = "";
    next = 0;
  }

  private static Set<String> types(int... types) {
    return Arrays.stream(types)
        .mapToObj(type -> StandardTokenizer.TOKEN_TYPES[type])
        .collect(Collectors.toUnmodifiableSet());
  }
}
