/**
 * What the modules that talk to Kafka share. {@link io.quadsieve.kafka.KafkaCalls} turns whatever a
 * client throws into one line that a user can read, and {@link io.quadsieve.kafka.DeadLetters}
 * makes the records of the rejected topic, so that they look alike from every way in.
 */
@NullMarked
package io.quadsieve.kafka;

import org.jspecify.annotations.NullMarked;
