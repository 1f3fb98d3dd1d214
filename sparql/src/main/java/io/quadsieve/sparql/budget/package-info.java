/**
 * What one query may use: time, heap and disk. Everything that grows with a query's input lives in
 * a {@link io.quadsieve.sparql.budget.LongStore}, which moves on to disk when the heap is used up.
 */
@NullMarked
package io.quadsieve.sparql.budget;

import org.jspecify.annotations.NullMarked;
