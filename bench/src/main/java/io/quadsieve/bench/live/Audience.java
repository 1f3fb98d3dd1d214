package io.quadsieve.bench.live;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Subscriptions on plain sockets, which one thread reads, so that thousands cost the client little.
 */
final class Audience implements AutoCloseable {
  private static final Duration LIMIT = Duration.ofMinutes(5);

  /**
   * The last characters that one subscription has had. An event ends with its id, which no JSON can
   * hold.
   */
  private static final class Seat {
    String tail = "";
  }

  private final InetSocketAddress address;
  private final Selector selector = Selector.open();
  private final List<SocketChannel> channels = new ArrayList<>();
  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
  private final Thread reader = new Thread(this::read, "audience");
  private long events;
  private long lastEventNanos;
  private long resets;
  private @Nullable String failure;

  Audience(URI node) throws IOException {
    address = new InetSocketAddress(node.getHost(), node.getPort());
    reader.setDaemon(true);
    reader.start();
  }

  /** Subscribes, and waits for the first answers. */
  void subscribe(List<String> queries) throws IOException, InterruptedException {
    long before = events();
    for (int sent = 0; sent < queries.size(); sent++) {
      SocketChannel channel = SocketChannel.open(address);
      channels.add(channel);
      channel.write(
          UTF_8.encode(
              "GET /subscribe?query=%s HTTP/1.0\r\nHost: %s\r\n\r\n"
                  .formatted(
                      URLEncoder.encode(queries.get(sent), UTF_8), address.getHostString())));
      channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, new Seat());
      selector.wakeup();
      await(before + sent - 200);
    }
    await(before + queries.size());
  }

  synchronized long events() {
    return events;
  }

  /** Waits for so many events in all, and returns when the last one came. */
  synchronized long await(long count) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + LIMIT.toNanos();
    while (events < count && failure == null && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    if (failure != null || events < count) {
      throw new IOException(failure != null ? failure : "an event did not come");
    }
    return lastEventNanos;
  }

  /** A figure means nothing if a subscription failed or started over. */
  synchronized void verify() throws IOException, InterruptedException {
    await(0);
    if (resets != channels.size()) {
      throw new IOException(channels.size() + " subscriptions had " + resets + " resets");
    }
  }

  @Override
  public void close() throws IOException {
    selector.close();
    for (SocketChannel channel : channels) {
      channel.close();
    }
  }

  private void read() {
    try {
      while (selector.isOpen()) {
        selector.select();
        for (SelectionKey key : selector.selectedKeys()) {
          if (((SocketChannel) key.channel()).read(buffer.clear()) < 0) {
            throw new IOException("a subscription ended with: " + ((Seat) key.attachment()).tail);
          }
          count((Seat) key.attachment(), ISO_8859_1.decode(buffer.flip()).toString());
        }
        selector.selectedKeys().clear();
      }
    } catch (IOException | ClosedSelectorException | CancelledKeyException e) {
      synchronized (this) {
        failure = e.toString();
        notifyAll();
      }
    }
  }

  private synchronized void count(Seat seat, String text) {
    String all = seat.tail + text;
    long more = occurrences(all, "\nid: ", seat.tail.length());
    resets += occurrences(all, "\nevent: reset", seat.tail.length());
    seat.tail = all.substring(Math.max(0, all.length() - 200));
    if (more > 0) {
      events += more;
      lastEventNanos = System.nanoTime();
      notifyAll();
    }
  }

  /** Counts those that end after {@code seen} characters. */
  private static long occurrences(String text, String part, int seen) {
    long count = 0;
    for (int at = text.indexOf(part, seen - part.length() + 1); at >= 0; count++) {
      at = text.indexOf(part, at + 1);
    }
    return count;
  }
}
