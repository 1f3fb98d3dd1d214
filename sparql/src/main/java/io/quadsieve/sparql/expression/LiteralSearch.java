package io.quadsieve.sparql.expression;

import io.quadsieve.sparql.value.BooleanValue;
import io.quadsieve.sparql.value.TextValue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The commonest regular expression: plain characters, perhaps anchored. It is sought in bytes. */
record LiteralSearch(TextValue part, boolean atStart, boolean atEnd, boolean anyCase) {
  private static final Pattern PLAIN = Pattern.compile("(\\^?)([^\\\\.?*+{}()\\[\\]|^$]*+)(\\$?)");

  /** The search in any case compares at every place, and cannot be stopped. */
  private static final int LONGEST_ANY_CASE = 64;

  /** The two cases of an ASCII letter differ in this bit alone. */
  private static final int CASE_BIT = 0x20;

  /** Null if the pattern needs a matcher. */
  static @Nullable LiteralSearch of(String pattern, String flags) {
    Matcher parts = PLAIN.matcher(pattern);
    boolean anyCase = flags.equals("i");
    if (!parts.matches() || !(flags.isEmpty() || anyCase)) {
      return null;
    }
    TextValue part = TextValue.of(parts.group(2));
    return anyCase && (part.length() != part.size() || part.size() > LONGEST_ANY_CASE)
        ? null
        : new LiteralSearch(part, !parts.group(1).isEmpty(), !parts.group(3).isEmpty(), anyCase);
  }

  /** Null if the bytes do not tell. */
  @Nullable BooleanValue isFoundIn(TextValue text) {
    if (!anyCase && !atStart && !atEnd) {
      return BooleanValue.of(text.indexOf(part) >= 0);
    }
    int room = text.size() - part.size();
    int last = atStart ? Math.min(0, room) : room;
    int first = part.size() == 0 ? 0 : part.byteAt(0) | CASE_BIT;
    for (int at = atEnd ? Math.max(0, room) : 0; at <= last; at++) {
      // Most places fail on their first byte, which is told without a branch on its case.
      if (part.size() == 0 || ((text.byteAt(at) | CASE_BIT) == first && standsAt(text, at))) {
        return BooleanValue.TRUE;
      }
    }
    return anyCase && mayFoldToAscii(text) ? null : BooleanValue.FALSE;
  }

  private boolean standsAt(TextValue text, int at) {
    for (int i = 0; i < part.size(); i++) {
      byte found = text.byteAt(at + i);
      byte wanted = part.byteAt(i);
      if (found != wanted
          && !(anyCase && TextFunctions.lowerAscii(found) == TextFunctions.lowerAscii(wanted))) {
        return false;
      }
    }
    return true;
  }

  /** Whether it has U+0130, U+0131, U+017F or U+212A, which are cases of ASCII letters. */
  private static boolean mayFoldToAscii(TextValue text) {
    for (int i = 0; i + 1 < text.size(); i++) {
      if (text.byteAt(i) < 0) {
        int firstBytes = (text.byteAt(i) & 0xFF) << Byte.SIZE | (text.byteAt(i + 1) & 0xFF);
        if (firstBytes == 0xC4B0
            || firstBytes == 0xC4B1
            || firstBytes == 0xC5BF
            || firstBytes == 0xE284) {
          return true;
        }
      }
    }
    return false;
  }
}
