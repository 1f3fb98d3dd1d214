package io.quadsieve.core.shard;

import io.quadsieve.core.term.Term;
import java.util.List;

/**
 * What a shard has decided on one request's conditional changes so far.
 *
 * @param accepted how many it accepted
 * @param refused the graphs of the others, each as its {@link #graphHash}
 */
public record Verdict(long accepted, List<Long> refused) {
  public static final Verdict NONE = new Verdict(0, List.of());

  /** Hashes the key of a graph's records. Shards store the result. */
  public static long graphHash(byte[] key) {
    return Term.hashOf(key);
  }
}
