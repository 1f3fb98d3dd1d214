/** Measures what it costs to replace a graph with SPARQL Update instead of a PUT. */
@NullMarked
package io.quadsieve.bench.replace;

import org.jspecify.annotations.NullMarked;
