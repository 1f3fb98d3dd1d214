/**
 * From a parsed query to its answer. {@link io.quadsieve.sparql.query.PreparedQuery} translates it,
 * runs the passes and compiles the plan into operators. {@link io.quadsieve.sparql.query.QueryRun}
 * runs those on a set of snapshots.
 */
@NullMarked
package io.quadsieve.sparql.query;

import org.jspecify.annotations.NullMarked;
