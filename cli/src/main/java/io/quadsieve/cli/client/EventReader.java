package io.quadsieve.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import org.jspecify.annotations.Nullable;

/** Reads Server-Sent Events. An event that the end of the stream cuts off is dropped. */
final class EventReader {
  /** One event. Its id is null if it has none. */
  record ServerEvent(String name, String data, @Nullable String id) {}

  private final BufferedReader lines;

  private boolean accepted;

  EventReader(InputStream stream) {
    lines = new BufferedReader(new InputStreamReader(stream, UTF_8));
  }

  /** Null at the end of the stream. */
  @Nullable ServerEvent next() throws IOException {
    String name = "message";
    String data = null;
    String id = null;
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      if (line.isEmpty() && data != null) {
        return new ServerEvent(name, data, id);
      } else if (line.startsWith("event: ")) {
        name = line.substring("event: ".length());
      } else if (line.startsWith("retry: ")) {
        accepted = true;
      } else if (line.startsWith("id: ")) {
        id = line.substring("id: ".length());
      } else if (line.startsWith("data: ")) {
        // The node sends one line of data. Only an event that an error has cut off has two.
        data = line.substring("data: ".length());
      }
    }
    return null;
  }

  /** Whether the node took the subscription, which it shows by sending its time to retry. */
  boolean wasAccepted() {
    return accepted;
  }
}
