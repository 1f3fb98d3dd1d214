package io.quadsieve.ingest.html;

import static io.quadsieve.ingest.html.Extraction.attribute;
import static io.quadsieve.ingest.html.Extraction.words;

import io.quadsieve.ingest.change.Digests;
import io.quadsieve.ingest.term.Iris;
import io.quadsieve.ingest.term.RawTerm;
import io.quadsieve.schemas.RdfTerm;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jsoup.nodes.Attribute;
import org.jsoup.nodes.Element;
import org.jspecify.annotations.Nullable;

/**
 * The prefixes and the vocabulary that hold at one element, which give RDFa's names their meaning.
 *
 * @param prefixes those that this element declares
 * @param outer where the others are found
 */
record RdfaNames(
    Map<String, String> prefixes, @Nullable String vocabulary, @Nullable RdfaNames outer) {
  static final String RDFA = "http://www.w3.org/ns/rdfa#";

  private static final String XHTML = "http://www.w3.org/1999/xhtml/vocab#";
  private static final Pattern TERM = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}\\p{M}_./-]*+");
  private static final Map<String, String> TERMS =
      Map.of(
          "describedby", "http://www.w3.org/2007/05/powder-s#describedby",
          "license", XHTML + "license",
          "role", XHTML + "role");

  /** The prefixes that the W3C defines for every page. */
  static final RdfaNames INITIAL =
      new RdfaNames(
          declared(
              """
              as: https://www.w3.org/ns/activitystreams# cc: http://creativecommons.org/ns#
              csvw: http://www.w3.org/ns/csvw# ctag: http://commontag.org/ns#
              dc: http://purl.org/dc/terms/ dc11: http://purl.org/dc/elements/1.1/
              dcat: http://www.w3.org/ns/dcat# dcterms: http://purl.org/dc/terms/
              dqv: http://www.w3.org/ns/dqv# duv: https://www.w3.org/ns/duv#
              foaf: http://xmlns.com/foaf/0.1/ gr: http://purl.org/goodrelations/v1#
              grddl: http://www.w3.org/2003/g/data-view# ical: http://www.w3.org/2002/12/cal/icaltzd#
              jsonld: http://www.w3.org/ns/json-ld# ldp: http://www.w3.org/ns/ldp#
              ma: http://www.w3.org/ns/ma-ont# oa: http://www.w3.org/ns/oa#
              odrl: http://www.w3.org/ns/odrl/2/ og: http://ogp.me/ns#
              org: http://www.w3.org/ns/org# owl: http://www.w3.org/2002/07/owl#
              prov: http://www.w3.org/ns/prov# qb: http://purl.org/linked-data/cube#
              rdf: http://www.w3.org/1999/02/22-rdf-syntax-ns# rdfa: http://www.w3.org/ns/rdfa#
              rdfs: http://www.w3.org/2000/01/rdf-schema# rev: http://purl.org/stuff/rev#
              rif: http://www.w3.org/2007/rif# rr: http://www.w3.org/ns/r2rml#
              schema: http://schema.org/ sd: http://www.w3.org/ns/sparql-service-description#
              sioc: http://rdfs.org/sioc/ns# skos: http://www.w3.org/2004/02/skos/core#
              skosxl: http://www.w3.org/2008/05/skos-xl# sosa: http://www.w3.org/ns/sosa/
              ssn: http://www.w3.org/ns/ssn/ time: http://www.w3.org/2006/time#
              v: http://rdf.data-vocabulary.org/# vcard: http://www.w3.org/2006/vcard/ns#
              void: http://rdfs.org/ns/void# wdr: http://www.w3.org/2007/05/powder#
              wdrs: http://www.w3.org/2007/05/powder-s# xhv: http://www.w3.org/1999/xhtml/vocab#
              xml: http://www.w3.org/XML/1998/namespace xsd: http://www.w3.org/2001/XMLSchema#
              """),
          null,
          null);

  /** Whether a list of words may hold a name that has a meaning where no vocabulary is declared. */
  static boolean mayNeedNoVocabulary(String words) {
    String lower = words.toLowerCase(Locale.ROOT);
    return lower.indexOf(':') >= 0 || TERMS.keySet().stream().anyMatch(lower::contains);
  }

  /** Returns the names that hold at a child, which may declare more. */
  RdfaNames within(Element element, Extraction page) {
    if (element.attributesSize() == 0) {
      return this;
    }
    Map<String, String> added = new HashMap<>();
    for (Attribute attribute : element.attributes()) {
      if (attribute.getKey().startsWith("xmlns:")) {
        added.put(attribute.getKey().substring("xmlns:".length()), attribute.getValue().strip());
      } else if (attribute.getKey().equals("prefix")) {
        added.putAll(declared(attribute.getValue()));
      }
    }
    String vocab = attribute(element, "vocab");
    if (vocab == null) {
      return added.isEmpty() ? this : new RdfaNames(added, vocabulary, this);
    }
    return new RdfaNames(added, vocab.isBlank() ? null : page.link(vocab).value(), this);
  }

  /** Reads {@code about} or {@code resource}. Null means that the attribute counts as absent. */
  @Nullable RawTerm resource(@Nullable String text, Extraction page) {
    if (text == null) {
      return null;
    }
    String name = text.strip();
    if (name.startsWith("[") && name.endsWith("]")) {
      return compact(name.substring(1, name.length() - 1));
    }
    RawTerm expanded = compact(name);
    return expanded == null ? page.link(name) : expanded;
  }

  /** Reads a list of types. Words that mean nothing here, such as "nofollow", are left out. */
  List<RawTerm> types(List<String> words, Extraction page) {
    List<RawTerm> terms = new ArrayList<>(words.size());
    for (String word : words) {
      RawTerm term = word.indexOf(':') < 0 ? term(word) : compact(word);
      if (term != null) {
        page.spend(term.value().length());
        terms.add(term);
      } else if (Iris.hasScheme(word)) {
        terms.add(RawTerm.iri(word));
      }
    }
    return terms;
  }

  List<RawTerm> predicates(List<String> words, Extraction page) {
    List<RawTerm> terms = types(words, page);
    terms.removeIf(term -> term.kind() != RdfTerm.Kind.IRI);
    return terms;
  }

  private @Nullable RawTerm term(String word) {
    if (vocabulary != null) {
      return TERM.matcher(word).matches() ? RawTerm.iri(vocabulary + word) : null;
    }
    String known = TERMS.get(word.toLowerCase(Locale.ROOT));
    return known == null ? null : RawTerm.iri(known);
  }

  private @Nullable RawTerm compact(String name) {
    int colon = name.indexOf(':');
    if (colon < 0 || name.startsWith("//", colon + 1)) {
      return null;
    }
    String prefix = name.substring(0, colon).toLowerCase(Locale.ROOT);
    String local = name.substring(colon + 1);
    if (prefix.equals("_")) {
      return RawTerm.blank("rdfa" + Digests.of(local));
    }
    String namespace = prefix.isEmpty() ? XHTML : null;
    for (RdfaNames names = this; names != null && namespace == null; names = names.outer) {
      namespace = names.prefixes.get(prefix);
    }
    return namespace == null ? null : RawTerm.iri(namespace + local);
  }

  private static Map<String, String> declared(String text) {
    Map<String, String> prefixes = new HashMap<>();
    List<String> words = words(text);
    for (int at = 0; at + 1 < words.size(); at++) {
      String word = words.get(at);
      if (word.endsWith(":")) {
        String prefix = word.substring(0, word.length() - 1).toLowerCase(Locale.ROOT);
        prefixes.put(prefix, words.get(at + 1));
      }
    }
    return prefixes;
  }
}
