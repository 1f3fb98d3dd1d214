/**
 * Terms as a document wrote them, before anything is checked. Every reader makes these, so that one
 * set of rules decides which are acceptable, and a bad one costs only the statement that it is in.
 */
@NullMarked
package io.quadsieve.ingest.term;

import org.jspecify.annotations.NullMarked;
