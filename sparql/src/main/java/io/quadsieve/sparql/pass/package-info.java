/**
 * Rewrites of the logical plan. Each pass is a function from a plan to one with the same solutions,
 * and {@link io.quadsieve.sparql.pass.Pass} lists them in the order in which they run.
 */
@NullMarked
package io.quadsieve.sparql.pass;

import org.jspecify.annotations.NullMarked;
