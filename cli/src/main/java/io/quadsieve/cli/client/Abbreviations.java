package io.quadsieve.cli.client;

import io.quadsieve.sparql.syntax.WellKnownPrefixes;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Shortens the IRIs in a text for a reader, with a query's prefixes and the well-known ones. */
final class Abbreviations {
  private static final Pattern DECLARATION =
      Pattern.compile("(?i)\\bPREFIX\\s+([\\w.-]*):\\s*<([^<>\\s]+)>");
  private static final Pattern STRING_OR_IRI =
      Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"|<([^<>\\s]*+)>");
  private static final Pattern LOCAL_NAME = Pattern.compile("[\\p{L}\\p{N}_.-]*");

  private final Map<String, String> namespaces = new LinkedHashMap<>();

  Abbreviations(String query) {

    for (String line :
        query.lines().filter(each -> !each.stripLeading().startsWith("#")).toList()) {
      DECLARATION
          .matcher(line)
          .results()
          .forEach(found -> namespaces.put(found.group(1), found.group(2)));
    }
    WellKnownPrefixes.NAMESPACES.forEach(namespaces::putIfAbsent);
  }

  /** What stands in a quoted string stays as it is. */
  String in(String text) {
    return STRING_OR_IRI
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null ? found.group() : of(found.group(1))));
  }

  private String of(String iri) {
    for (Map.Entry<String, String> namespace : namespaces.entrySet()) {
      if (iri.startsWith(namespace.getValue())) {
        String local = iri.substring(namespace.getValue().length());
        if (LOCAL_NAME.matcher(local).matches()) {
          return namespace.getKey() + ":" + local;
        }
      }
    }
    return "<" + iri + ">";
  }
}
