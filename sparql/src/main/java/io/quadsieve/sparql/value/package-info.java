/**
 * What a term means: the number, text, time or duration that XSD 1.1 gives its lexical form, and
 * the operations that SPARQL 1.1 and XPath define on it. A value is parsed once and is immutable.
 * An operation that has no result returns null, since type errors are common in real data and
 * exceptions are slow.
 */
@NullMarked
package io.quadsieve.sparql.value;

import org.jspecify.annotations.NullMarked;
