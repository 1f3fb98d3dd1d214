/** How the cost of a quad, a change and a query grows with the data. */
@NullMarked
package io.quadsieve.bench.scale;

import org.jspecify.annotations.NullMarked;
