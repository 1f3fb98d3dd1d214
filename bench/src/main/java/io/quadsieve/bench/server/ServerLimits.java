package io.quadsieve.bench.server;

import java.time.Duration;

/** What every system is allowed. */
public record ServerLimits(int heapMebibytes, Duration queryTimeout) {
  String heapOption() {
    return "-Xmx" + heapMebibytes + "m";
  }

  /** A server gives up just after its client, so that a lost query does not slow the next. */
  Duration serverTimeout() {
    return queryTimeout.plusSeconds(1);
  }
}
