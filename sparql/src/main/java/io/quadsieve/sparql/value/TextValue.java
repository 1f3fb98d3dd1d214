package io.quadsieve.sparql.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hashing;
import io.quadsieve.core.term.Term;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A string, with or without a language tag. It is a slice of UTF-8, mostly of a term's own bytes,
 * so that searching and comparing decode nothing. Bytes order as code points do.
 */
public final class TextValue extends Value {
  public static final TextValue EMPTY = of("");

  private static final int SLACK = 64;
  private static final int SHORT_PART = 256;

  private final byte[] bytes;
  private final int start;
  private final int end;
  private final String language;
  private @Nullable String decoded;

  private TextValue(byte[] bytes, int start, int end, String language, @Nullable Term term) {
    super(term);
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.language = language;
  }

  public static TextValue of(String text) {
    return of(text, "");
  }

  /** {@code language} is empty, or a tag in the case that terms give it. */
  public static TextValue of(String text, String language) {
    TextValue value = ofUtf8(text.getBytes(UTF_8), language);
    value.decoded = text;
    return value;
  }

  /** Wraps the bytes, which nobody may change afterwards. */
  public static TextValue ofUtf8(byte[] bytes, String language) {
    return new TextValue(bytes, 0, bytes.length, language, null);
  }

  /** What {@code LANG} gives: an empty string for a literal without a tag, and else null. */
  public static @Nullable TextValue tagOf(Term term) {
    return switch (term.kind()) {
      case IRI, BLANK, TRIPLE -> null;
      case STRING, TYPED -> EMPTY;
      case TAGGED ->
          term.hasDirection()
              ? of(term.language())
              : new TextValue(term.encoded(), term.qualifierStart(), term.qualifierEnd(), "", null);
    };
  }

  /** The text of {@code source}. {@code term} is the term that the result stands for, if any. */
  static TextValue within(Term source, String language, @Nullable Term term) {
    return new TextValue(source.encoded(), source.valueStart(), source.valueEnd(), language, term);
  }

  /** Returns the characters. They are not kept, since a cached value would double in size. */
  public String text() {
    return decoded != null ? decoded : new String(bytes, start, end - start, UTF_8);
  }

  /**
   * Returns the language tag with its direction, as in {@code ar--rtl}, or an empty string. So a
   * function that keeps or compares tags does the same for directions.
   */
  public String language() {
    return language;
  }

  public boolean isPlain() {
    return language.isEmpty();
  }

  /** The length in bytes. */
  public int size() {
    return end - start;
  }

  /** The length of the array that it keeps alive, which for a slice is more than its size. */
  public int pinnedBytes() {
    return bytes.length;
  }

  /** The same text, copied if it would keep a much longer one alive. */
  public TextValue compact() {
    return bytes.length - size() <= size() + SLACK
        ? this
        : ofUtf8(Arrays.copyOfRange(bytes, start, end), language);
  }

  public byte byteAt(int offset) {
    return bytes[start + offset];
  }

  public void copyTo(byte[] target, int offset) {
    System.arraycopy(bytes, start, target, offset, size());
  }

  /** The length in code points. */
  public int length() {
    int length = 0;
    for (int at = start; at < end; at++) {
      length += isContinuation(bytes[at]) ? 0 : 1;
    }
    return length;
  }

  /** The offset that lies so many code points after {@code offset}, or the size if that is less. */
  public int advance(int offset, long codePoints) {
    int at = start + offset;
    for (long left = codePoints; left > 0 && at < end; left--) {
      do {
        at++;
      } while (at < end && isContinuation(bytes[at]));
    }
    return at - start;
  }

  /** The part between two offsets in bytes, with the same language. */
  public TextValue slice(int from, int to) {
    return new TextValue(bytes, start + from, start + to, language, null);
  }

  /** The offset in bytes at which {@code part} first stands, or -1. */
  public int indexOf(TextValue part) {
    if (part.size() == 0) {
      return 0;
    }
    if (part.size() > SHORT_PART) {
      return indexOfLong(part);
    }
    byte first = part.byteAt(0);
    int last = end - part.size();
    for (int at = start; at <= last; at++) {
      if (bytes[at] == first && hasAt(at, part)) {
        return at - start;
      }
    }
    return -1;
  }

  public boolean startsWith(TextValue part) {
    return part.size() <= size() && hasAt(start, part);
  }

  public boolean endsWith(TextValue part) {
    return part.size() <= size() && hasAt(end - part.size(), part);
  }

  @Override
  public BooleanValue truth() {
    return BooleanValue.of(end > start);
  }

  @Override
  public TextValue lexicalForm() {
    return new TextValue(bytes, start, end, "", null);
  }

  @Override
  public long footprint() {
    return 176 + bytes.length + (decoded == null ? 0 : 3L * size());
  }

  int compareText(TextValue other) {
    return Arrays.compareUnsigned(bytes, start, end, other.bytes, other.start, other.end);
  }

  long hash() {
    return Hashing.xxh3_64().hashBytesToLong(bytes, start, size()) + language.hashCode();
  }

  @Override
  Term spell() {
    return Term.of(isPlain() ? Term.Kind.STRING : Term.Kind.TAGGED, "", language)
        .withText(ByteBuffer.wrap(bytes, start, size()));
  }

  /** The search of Knuth, Morris and Pratt, since comparing at every place could take hours. */
  private int indexOfLong(TextValue part) {
    if (part.size() > size()) {
      return -1;
    }
    int[] borders = new int[part.size()];
    for (int at = 1; at < part.size(); at++) {
      borders[at] = part.extend(borders, borders[at - 1], part.byteAt(at));
    }
    for (int at = 0, matched = 0; at < size(); at++) {
      matched = part.extend(borders, matched, byteAt(at));
      if (matched == part.size()) {
        return at + 1 - matched;
      }
    }
    return -1;
  }

  /** How much of this text's start is matched after one more byte. */
  private int extend(int[] borders, int matched, byte next) {
    int length = matched;
    while (length > 0 && byteAt(length) != next) {
      length = borders[length - 1];
    }
    return byteAt(length) == next ? length + 1 : 0;
  }

  private boolean hasAt(int at, TextValue part) {
    return Arrays.equals(bytes, at, at + part.size(), part.bytes, part.start, part.end);
  }

  private static boolean isContinuation(byte unit) {
    return (unit & 0xC0) == 0x80;
  }
}
