package io.quadsieve.system.durability;

import static org.assertj.core.api.Assertions.assertThat;

import io.quadsieve.system.fixture.Endpoint;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Set;

/** One client that writes over HTTP to graphs of its own, and knows what was acknowledged. */
final class Writer {
  private final Pages pages;
  private final String prefix;
  private final String[] headers;
  private Pages.Change inDoubt;
  private long acknowledged;

  Writer(long seed, String prefix, String... headers) {
    pages = new Pages(seed, prefix, 50);
    this.prefix = prefix;
    this.headers = headers;
  }

  /** Sends the next change, or again one that got no acknowledgement; false if this got none. */
  boolean write(Endpoint node) {
    if (inDoubt == null) {
      inDoubt = pages.next();
    }
    try {
      if (!inDoubt.send(node, headers)) {
        return false;
      }
    } catch (UncheckedIOException lostConnection) {
      return false;
    }
    pages.apply(inDoubt);
    inDoubt = null;
    acknowledged++;
    return true;
  }

  /** The node holds exactly what was acknowledged, and the change in doubt wholly or not at all. */
  void verify(Endpoint node) {
    Map<String, Set<String>> found = Pages.read(node, prefix);
    if (inDoubt != null
        && !found.getOrDefault(inDoubt.graph(), Set.of()).equals(pages.content(inDoubt.graph()))) {
      pages.apply(inDoubt);
    }
    assertThat(found).isEqualTo(pages.model);
  }

  long acknowledged() {
    return acknowledged;
  }
}
