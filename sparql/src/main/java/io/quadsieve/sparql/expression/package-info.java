/**
 * Expressions and aggregates. ARQ parses an expression, and this package compiles its tree to one
 * of small functions over values. It knows nothing of plans or stores: the caller says where each
 * variable lies, and hands in one row at a time. A type error is a null, and never an exception.
 */
@NullMarked
package io.quadsieve.sparql.expression;

import org.jspecify.annotations.NullMarked;
