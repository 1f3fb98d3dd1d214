package io.quadsieve.core.shard;

import io.quadsieve.core.text.TextStatus;
import org.jspecify.annotations.Nullable;

/**
 * A shard's figures. Merges, moves and flushes count from when this node took the shard.
 *
 * @param diskBytes the group stores and the RocksDB state
 * @param text null without a text index
 */
public record ShardStatus(
    long components,
    long merges,
    long moves,
    long flushes,
    long bufferedQuads,
    long filterBytes,
    long diskBytes,
    @Nullable TextStatus text) {}
