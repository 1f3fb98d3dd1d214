/**
 * The logical plan: an immutable tree of records that says what a query means. {@link
 * io.quadsieve.sparql.plan.Translator} makes it from ARQ's algebra. Variables are numbers, called
 * slots, and two variables of one name in different sub-selects get different numbers.
 */
@NullMarked
package io.quadsieve.sparql.plan;

import org.jspecify.annotations.NullMarked;
