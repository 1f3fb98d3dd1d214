/** Says which graphs a query is about, and which filters may dismiss them. */
@NullMarked
package io.quadsieve.sparql.dataset;

import org.jspecify.annotations.NullMarked;
