/**
 * The operators of {@code text:query}. A search without a limit reads as a triple pattern does. One
 * with a limit is ranked first, over all nodes, and only then joined.
 */
@NullMarked
package io.quadsieve.sparql.search;

import org.jspecify.annotations.NullMarked;
