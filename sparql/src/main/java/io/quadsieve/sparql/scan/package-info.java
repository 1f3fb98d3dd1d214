/**
 * The operators that read stored quads: {@link io.quadsieve.sparql.scan.GraphScope} picks the
 * graphs of a GRAPH block, {@link io.quadsieve.sparql.scan.PatternMatch} matches within one of
 * them, and {@link io.quadsieve.sparql.scan.TripleScan} reads one pattern from all graphs at once.
 */
@NullMarked
package io.quadsieve.sparql.scan;

import org.jspecify.annotations.NullMarked;
