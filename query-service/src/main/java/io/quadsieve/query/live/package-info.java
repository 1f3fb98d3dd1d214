/**
 * Subscriptions to standing queries. The node that takes one keeps a {@link
 * io.quadsieve.query.live.View} of the answer, which equal queries share. The view has a watch on
 * each node that owns shards. A shard's tap finds the watches that a change concerns, and the watch
 * sends the view either the difference in that graph, or word that it must run the query again.
 * Clients read the view's events at their own pace. When a watch is lost, the view starts over and
 * its clients get a reset.
 */
@NullMarked
package io.quadsieve.query.live;

import org.jspecify.annotations.NullMarked;
