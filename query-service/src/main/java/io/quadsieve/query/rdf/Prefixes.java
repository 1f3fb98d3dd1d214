package io.quadsieve.query.rdf;

import io.quadsieve.sparql.syntax.WellKnownPrefixes;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The prefixes of one document: a query's own, and the well-known ones that do not clash. */
final class Prefixes {
  static final String RDF_NAMESPACE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
  static final String XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema#";

  private final Map<String, String> byNamespace = new HashMap<>();

  Prefixes(Map<String, String> own) {
    new TreeMap<>(own).forEach((prefix, namespace) -> byNamespace.putIfAbsent(namespace, prefix));
    WellKnownPrefixes.NAMESPACES.forEach(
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
