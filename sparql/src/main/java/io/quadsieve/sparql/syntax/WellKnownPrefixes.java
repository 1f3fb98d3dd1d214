package io.quadsieve.sparql.syntax;

import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The prefixes that most users know by heart, for writers, error messages and the console. */
public final class WellKnownPrefixes {
  /** Namespaces by prefix, in the order of the prefixes. */
  public static final SortedMap<String, String> NAMESPACES =
      Collections.unmodifiableSortedMap(
          new TreeMap<>(
              Map.ofEntries(
                  Map.entry("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
                  Map.entry("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
                  Map.entry("xsd", "http://www.w3.org/2001/XMLSchema#"),
                  Map.entry("owl", "http://www.w3.org/2002/07/owl#"),
                  Map.entry("skos", "http://www.w3.org/2004/02/skos/core#"),
                  Map.entry("prov", "http://www.w3.org/ns/prov#"),
                  Map.entry("dcat", "http://www.w3.org/ns/dcat#"),
                  Map.entry("sh", "http://www.w3.org/ns/shacl#"),
                  Map.entry("org", "http://www.w3.org/ns/org#"),
                  Map.entry("vcard", "http://www.w3.org/2006/vcard/ns#"),
                  Map.entry("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
                  Map.entry("time", "http://www.w3.org/2006/time#"),
                  Map.entry("dc", "http://purl.org/dc/elements/1.1/"),
                  Map.entry("dcterms", "http://purl.org/dc/terms/"),
                  Map.entry("foaf", "http://xmlns.com/foaf/0.1/"),
                  Map.entry("void", "http://rdfs.org/ns/void#"),
                  Map.entry("cc", "http://creativecommons.org/ns#"),
                  Map.entry("schema", "http://schema.org/"),
                  Map.entry("sdo", "https://schema.org/"),
                  Map.entry("og", "http://ogp.me/ns#"),
                  Map.entry("wd", "http://www.wikidata.org/entity/"),
                  Map.entry("wdt", "http://www.wikidata.org/prop/direct/"),
                  Map.entry("dbo", "http://dbpedia.org/ontology/"),
                  Map.entry("dbr", "http://dbpedia.org/resource/"),
                  Map.entry("fn", "http://www.w3.org/2005/xpath-functions#"),
                  Map.entry("math", "http://www.w3.org/2005/xpath-functions/math#"),
                  Map.entry("afn", "http://jena.apache.org/ARQ/function#"),
                  Map.entry("apf", "http://jena.apache.org/ARQ/property#"),
                  Map.entry("list", "http://jena.apache.org/ARQ/list#"),
                  Map.entry("text", "http://jena.apache.org/text#"))));

  private WellKnownPrefixes() {}
}
