/**
 * Serves the topic of patches as Server-Sent Events. Each reader has a Kafka consumer of its own,
 * so it goes at its own pace, and what it has not read yet stays in Kafka.
 */
@NullMarked
package io.quadsieve.query.feed;

import org.jspecify.annotations.NullMarked;
