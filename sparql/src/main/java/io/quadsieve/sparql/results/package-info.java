/**
 * Writes the answers of SELECT and ASK in the four standard formats, copying UTF-8 straight from
 * terms.
 */
@NullMarked
package io.quadsieve.sparql.results;

import org.jspecify.annotations.NullMarked;
