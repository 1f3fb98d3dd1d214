package io.quadsieve.query.rdf;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The prefixes of one document: a query's own, and the well-known ones that do not clash. */
final class Prefixes {
  static final String RDF_NAMESPACE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
  static final String XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema#";

  private static final Map<String, String> WELL_KNOWN =
      Map.ofEntries(
          Map.entry("rdf", RDF_NAMESPACE),
          Map.entry("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
          Map.entry("xsd", XSD_NAMESPACE),
          Map.entry("owl", "http://www.w3.org/2002/07/owl#"),
          Map.entry("skos", "http://www.w3.org/2004/02/skos/core#"),
          Map.entry("prov", "http://www.w3.org/ns/prov#"),
          Map.entry("dcat", "http://www.w3.org/ns/dcat#"),
          Map.entry("sh", "http://www.w3.org/ns/shacl#"),
          Map.entry("org", "http://www.w3.org/ns/org#"),
          Map.entry("vcard", "http://www.w3.org/2006/vcard/ns#"),
          Map.entry("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
          Map.entry("dc", "http://purl.org/dc/elements/1.1/"),
          Map.entry("dcterms", "http://purl.org/dc/terms/"),
          Map.entry("foaf", "http://xmlns.com/foaf/0.1/"),
          Map.entry("void", "http://rdfs.org/ns/void#"),
          Map.entry("cc", "http://creativecommons.org/ns#"),
          Map.entry("schema", "http://schema.org/"),
          Map.entry("sdo", "https://schema.org/"));

  private final Map<String, String> byNamespace = new HashMap<>();

  Prefixes(Map<String, String> own) {
    new TreeMap<>(own).forEach((prefix, namespace) -> byNamespace.putIfAbsent(namespace, prefix));
    WELL_KNOWN.forEach(
        (prefix, namespace) -> {
          if (!own.containsKey(prefix)) {
            byNamespace.putIfAbsent(namespace, prefix);
          }
        });
  }

  @Nullable String of(String namespace) {
    return byNamespace.get(namespace);
  }

  /** Where the IRI's last run of ASCII letters, digits, dashes and underscores starts. */
  static int localStart(String iri) {
    int start = iri.length();
    while (start > 0 && isNameCharacter(iri.charAt(start - 1))) {
      start--;
    }
    return start;
  }

  private static boolean isNameCharacter(char next) {
    return next < 128 && (Character.isLetterOrDigit(next) || next == '_' || next == '-');
  }
}
