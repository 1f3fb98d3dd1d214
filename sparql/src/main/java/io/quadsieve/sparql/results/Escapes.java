package io.quadsieve.sparql.results;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a format writes for the ASCII characters that it cannot take as they are. */
final class Escapes {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
  private static final long EACH_BYTE = 0x0101010101010101L;

  private final byte[][] replacements = new byte[256][];
  private final boolean[] special = new boolean[256];

  /** Whether only control characters, quotes and backslashes are special, as in JSON. */
  private final boolean byWords;

  /** {@code rule} gives null for a character that stays. */
  Escapes(IntFunction<@Nullable String> rule) {
    for (int character = 0; character < 128; character++) {
      String replacement = rule.apply(character);
      special[character] = replacement != null;
      replacements[character] = Utf8Output.bytes(replacement == null ? "" : replacement);
    }
    byWords =
        IntStream.range(' ', 128).noneMatch(each -> special[each] && each != '"' && each != '\\');
  }

  /** The place of the first byte to escape, or {@code end}. */
  int find(byte[] text, int start, int end) {
    int at = start;
    while (byWords && at + Long.BYTES <= end && isPlain((long) WORDS.get(text, at))) {
      at += Long.BYTES;
    }
    while (at < end && !special[text[at] & 0xFF]) {
      at++;
    }
    return at;
  }

  byte[] replacement(byte character) {
    return replacements[character];
  }

  /**
   * Tests eight bytes at once: a subtraction sets the top bit of an ASCII byte that was too small.
   */
  private static boolean isPlain(long word) {
    long borrows =
        (word - ' ' * EACH_BYTE)
            | ((word ^ '"' * EACH_BYTE) - EACH_BYTE)
            | ((word ^ '\\' * EACH_BYTE) - EACH_BYTE);
    return (borrows & ~word & (EACH_BYTE << 7)) == 0;
  }
}
