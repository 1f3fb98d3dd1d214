/**
 * What it takes to keep the answer of a query up to date. A change can alter an answer only if it
 * holds the key of one of the query's patterns, so those keys are the query's triggers. When each
 * solution lies in one graph, the answer is a sum over graphs, and a change needs only its own
 * graph to be read again. Counts carry that difference through DISTINCT and GROUP BY. Nothing here
 * starts a thread.
 */
@NullMarked
package io.quadsieve.sparql.standing;

import org.jspecify.annotations.NullMarked;
