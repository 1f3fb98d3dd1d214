/**
 * The operators that combine rows. Every join passes a batch of seeds to its other side, and {@link
 * io.quadsieve.sparql.operator.AdaptiveJoin} decides whether that side looks them up or is
 * evaluated once and hashed. None of them knows where data lies, but for the exchange.
 */
@NullMarked
package io.quadsieve.sparql.operator;

import org.jspecify.annotations.NullMarked;
