/** What it costs to push answers: the delay of an event, and the toll on writes. */
@NullMarked
package io.quadsieve.bench.live;

import org.jspecify.annotations.NullMarked;
