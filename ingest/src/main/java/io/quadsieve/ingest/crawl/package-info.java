/**
 * What a crawler records around a page: the status of its fetch, and the WARC file that holds it.
 */
@NullMarked
package io.quadsieve.ingest.crawl;

import org.jspecify.annotations.NullMarked;
