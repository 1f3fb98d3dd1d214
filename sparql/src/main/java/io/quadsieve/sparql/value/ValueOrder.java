package io.quadsieve.sparql.value;

import io.quadsieve.core.term.Term;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The one order of {@code ORDER BY}, {@code MIN} and {@code MAX}. It is total, and wherever {@code
 * a < b} is true, {@code a} comes first. Null stands for no value, and comes before all others.
 */
public final class ValueOrder {
  private static final int PREFIX_BITS = 56;

  private static final int BLANK = 1;
  private static final int IRI = 2;
  private static final int PLAIN = 3;
  private static final int TAGGED = 4;
  private static final int NUMBER = 5;
  private static final int BOOLEAN = 6;
  private static final int FIRST_TEMPORAL = 7;
  private static final int DURATION = 30;
  private static final int OPAQUE = 31;
  private static final int TRIPLE = 32;

  private ValueOrder() {}

  /** Compares by value, so that {@code 1} and {@code 1.0} tie. */
  public static int compare(@Nullable Value left, @Nullable Value right) {
    if (left instanceof NumberValue first && right instanceof NumberValue second) {
      return first.compareExactly(second);
    }
    if (left instanceof TextValue first && right instanceof TextValue second) {
      int order = first.language().compareTo(second.language());
      return order != 0 ? order : first.compareText(second);
    }
    int order = Integer.compare(rank(left), rank(right));
    if (order != 0 || left == null || right == null) {
      return order;
    }
    if (left instanceof TemporalValue time) {
      return time.compareInstants((TemporalValue) right, 0);
    }
    if (left instanceof DurationValue duration) {
      return duration.compareTotally((DurationValue) right);
    }
    if (left instanceof BooleanValue truth) {
      return Boolean.compare(truth.isTrue(), ((BooleanValue) right).isTrue());
    }
    if (left instanceof TripleValue triple) {
      return compareParts(triple, (TripleValue) right);
    }
    return compareSpellings(left.term(), right.term());
  }

  private static int compareParts(TripleValue left, TripleValue right) {
    int order = compare(left.subject(), right.subject());
    order = order != 0 ? order : compare(left.predicate(), right.predicate());
    return order != 0 ? order : compare(left.object(), right.object());
  }

  /** Compares by value and then by spelling, so that only a term ties with itself. */
  public static int compareTerms(@Nullable Value left, @Nullable Value right) {
    int order = compare(left, right);
    if (order == 0 && left instanceof TripleValue first && right instanceof TripleValue second) {
      return compareTerms(first.object(), second.object());
    }
    return order != 0 || left == null || right == null
        ? order
        : compareSpellings(left.term(), right.term());
  }

  /** Returns a key that settles most comparisons: a smaller key means an earlier value. */
  public static long prefix(@Nullable Value value) {
    long within = 0;
    if (value instanceof NumberValue number) {
      long bits = Double.doubleToLongBits(number.toDouble() + 0.0);
      within = (bits < 0 ? ~bits : bits ^ Long.MIN_VALUE) >>> (Long.SIZE - PREFIX_BITS);
    } else if (value instanceof TemporalValue time) {
      within = time.instant() + (1L << (PREFIX_BITS - 1));
    } else if (value instanceof TextValue text) {
      // The tag goes first, and the zero after it puts "en" before "en-GB".
      String tag = text.language();
      int textAt = tag.isEmpty() ? 0 : tag.length() + 1;
      for (int at = 0; at < PREFIX_BITS / Byte.SIZE; at++) {
        int unit = 0;
        if (at < tag.length()) {
          unit = Math.min(tag.charAt(at), 0xFF);
        } else if (at >= textAt && at - textAt < text.size()) {
          unit = text.byteAt(at - textAt) & 0xFF;
        }
        within = within << Byte.SIZE | unit;
      }
    }
    return (long) rank(value) << PREFIX_BITS | within;
  }

  private static int rank(@Nullable Value value) {
    if (value instanceof ResourceValue resource) {
      return resource.isIri() ? IRI : BLANK;
    }
    if (value instanceof TextValue text) {
      return text.isPlain() ? PLAIN : TAGGED;
    }
    if (value instanceof NumberValue) {
      return NUMBER;
    }
    if (value instanceof TemporalValue time) {
      return FIRST_TEMPORAL + time.type().ordinal() - XsdType.DATE_TIME.ordinal();
    }
    if (value instanceof BooleanValue) {
      return BOOLEAN;
    }
    if (value instanceof TripleValue) {
      return TRIPLE;
    }
    return value == null ? 0 : value instanceof DurationValue ? DURATION : OPAQUE;
  }

  private static int compareSpellings(Term left, Term right) {
    byte[] first = left.encoded();
    byte[] second = right.encoded();
    int order =
        Arrays.compareUnsigned(
            first,
            left.valueStart(),
            left.valueEnd(),
            second,
            right.valueStart(),
            right.valueEnd());
    return order != 0 || Arrays.equals(first, second)
        ? order
        : left.qualifier().compareTo(right.qualifier());
  }
}
