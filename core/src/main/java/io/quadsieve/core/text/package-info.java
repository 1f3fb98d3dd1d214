/**
 * What a query needs of a text index, without Lucene. The index holds each distinct pair of a
 * property and a string, and may hold pairs that no quad has any more. A query looks each match up
 * in its own snapshot, so its hits and its quads are always of one moment.
 */
@NullMarked
package io.quadsieve.core.text;

import org.jspecify.annotations.NullMarked;
