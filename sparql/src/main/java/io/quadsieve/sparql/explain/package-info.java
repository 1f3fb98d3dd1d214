/**
 * What {@code /explain} shows. It holds no rules of its own: the operators that run say what their
 * sieves leave, and count what they do.
 */
@NullMarked
package io.quadsieve.sparql.explain;

import org.jspecify.annotations.NullMarked;
