package io.quadsieve.core.text;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The state of text search in one shard, or in several.
 *
 * @param properties their IRIs, or just "all"
 * @param progress from 0 to 1, and 1 once it is ready
 * @param literals the entries, with those that wait to be swept away
 * @param failure why the index cannot be written, if it cannot
 */
public record TextStatus(
    List<String> properties,
    boolean stemming,
    boolean ready,
    double progress,
    long literals,
    long bytes,
    @Nullable String failure) {

  /** The sum over some shards, of which there is at least one. */
  public static TextStatus of(List<TextStatus> shards) {
    return new TextStatus(
        shards.get(0).properties,
        shards.get(0).stemming,
        shards.stream().allMatch(TextStatus::ready),
        shards.stream().mapToDouble(TextStatus::progress).average().orElseThrow(),
        shards.stream().mapToLong(TextStatus::literals).sum(),
        shards.stream().mapToLong(TextStatus::bytes).sum(),
        shards.stream().map(TextStatus::failure).filter(Objects::nonNull).findFirst().orElse(null));
  }
}
