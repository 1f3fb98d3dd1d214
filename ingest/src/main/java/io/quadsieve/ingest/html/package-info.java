/**
 * Finds the data in an HTML page: its JSON-LD scripts, its Microdata and its RDFa. The page is
 * parsed as a browser would parse it, and nothing that it refers to is fetched. {@link
 * io.quadsieve.ingest.html.HtmlPage} is the way in.
 */
@NullMarked
package io.quadsieve.ingest.html;

import org.jspecify.annotations.NullMarked;
