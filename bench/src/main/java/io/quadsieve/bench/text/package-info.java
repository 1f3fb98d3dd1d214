/** The benchmark of text search. */
@NullMarked
package io.quadsieve.bench.text;

import org.jspecify.annotations.NullMarked;
