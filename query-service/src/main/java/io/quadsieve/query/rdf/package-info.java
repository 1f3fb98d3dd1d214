/**
 * Writes RDF from the text of its terms. No writer asks for a literal's value or holds more than a
 * small batch, so whatever is stored can be exported, at any size. A term that a syntax cannot
 * spell is an {@link io.quadsieve.query.rdf.UnwritableException}, never a broken document.
 */
@NullMarked
package io.quadsieve.query.rdf;

import org.jspecify.annotations.NullMarked;
