package io.quadsieve.query.engine;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;

/** What a client makes of a subscription's events. It fails at an event that does not add up. */
final class ClientAnswer {
  private final Map<JsonNode, Integer> rows = new HashMap<>();
  private int resets;

  /** The rows of an answer in SPARQL JSON, with their counts. */
  static Map<JsonNode, Integer> bag(JsonNode answer) {
    Map<JsonNode, Integer> bag = new HashMap<>();
    answer.required("results").required("bindings").forEach(row -> bag.merge(row, 1, Integer::sum));
    return bag;
  }

  static JsonNode json(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void apply(String event, String data) {
    JsonNode json = json(data);
    if (event.equals("reset")) {
      resets++;
      rows.clear();
      rows.putAll(bag(json));
      return;
    }
    if (!event.equals("change")
        || resets == 0
        || json.required("removed").size() + json.required("added").size() == 0) {
      throw new IllegalStateException("an event out of place: " + event + " " + data);
    }
    for (JsonNode row : json.required("removed")) {
      if (rows.merge(row, -1, Integer::sum) < 0) {
        throw new IllegalStateException("a row left that was not there: " + row);
      }
      rows.remove(row, 0);
    }
    json.required("added").forEach(row -> rows.merge(row, 1, Integer::sum));
  }

  Map<JsonNode, Integer> rows() {
    return rows;
  }

  int resets() {
    return resets;
  }
}
