/** Accounts for the heap, so that what a node holds follows a budget and not its input. */
@NullMarked
package io.quadsieve.core.memory;

import org.jspecify.annotations.NullMarked;
