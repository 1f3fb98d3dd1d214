/**
 * The benchmark of many differently shaped queries, each sent as a text that the server has not
 * seen. It looks for cliffs: against the peers, against another build, on more data, and between
 * two ways to write one query.
 */
@NullMarked
package io.quadsieve.bench.everyday;

import org.jspecify.annotations.NullMarked;
