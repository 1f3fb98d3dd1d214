package io.quadsieve.ingest.html;

import io.quadsieve.ingest.term.RawTerm;

/** A statement of a page's Microdata or RDFa. Its blank labels hold within that page only. */
public record MarkupTriple(RawTerm subject, RawTerm predicate, RawTerm object) {}
