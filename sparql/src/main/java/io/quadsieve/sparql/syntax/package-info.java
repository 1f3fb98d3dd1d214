/**
 * Parses queries and updates with ARQ's grammars. A parsed request remembers its text, because the
 * text is what other nodes are sent.
 */
@NullMarked
package io.quadsieve.sparql.syntax;

import org.jspecify.annotations.NullMarked;
