package io.quadsieve.sparql.results;

import io.quadsieve.core.term.Term;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** A buffer in front of a stream. It starts small, since most answers are. */
final class Utf8Output {
  private static final int FIRST_SIZE = 1 << 11;
  private static final int FULL_SIZE = 1 << 16;

  private final OutputStream stream;
  private byte[] buffer = new byte[FIRST_SIZE];
  private int size;

  Utf8Output(OutputStream stream) {
    this.stream = stream;
  }

  static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  void put(char ascii) {
    if (size == buffer.length) {
      makeRoom(1);
    }
    buffer[size++] = (byte) ascii;
  }

  void put(String text) {
    put(bytes(text));
  }

  void put(byte[] text) {
    put(text, 0, text.length);
  }

  void put(byte[] text, int start, int end) {
    int length = end - start;
    if (length > buffer.length - size) {
      makeRoom(length);
    }
    System.arraycopy(text, start, buffer, size, length);
    size += length;
  }

  void putValue(Term term, Escapes escapes) {
    put(term.encoded(), term.valueStart(), term.valueEnd(), escapes);
  }

  void putQualifier(Term term, Escapes escapes) {
    put(term.encoded(), term.qualifierStart(), term.qualifierEnd(), escapes);
  }

  private void put(byte[] text, int start, int end, Escapes escapes) {
    int from = start;
    for (int at = escapes.find(text, from, end); at < end; at = escapes.find(text, from, end)) {
      put(text, from, at);
      put(escapes.replacement(text[at]));
      from = at + 1;
    }
    put(text, from, end);
  }

  /** Hands what is buffered to the stream. */
  void drain() {
    try {
      stream.write(buffer, 0, size);
      size = 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void makeRoom(int length) {
    if (size + length > FULL_SIZE) {
      drain();
    }
    if (size + length > buffer.length) {
      buffer =
          Arrays.copyOf(buffer, Math.max(size + length, Math.min(FULL_SIZE, 8 * buffer.length)));
    }
  }
}
