/** Measures how fast a node takes web pages from its RDF topic. */
@NullMarked
package io.quadsieve.bench.pages;

import org.jspecify.annotations.NullMarked;
