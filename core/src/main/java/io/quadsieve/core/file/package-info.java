/**
 * Bytes outside the heap: files that are read through memory maps, the checksums that say whether
 * they can be trusted, and working memory that is too large for the heap.
 */
@NullMarked
package io.quadsieve.core.file;

import org.jspecify.annotations.NullMarked;
