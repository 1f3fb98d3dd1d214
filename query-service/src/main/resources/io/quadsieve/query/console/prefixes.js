// The prefixes that the console can declare and abbreviate with. The user's own come first, then
// the well-known ones, then those that are made up for other namespaces of the stored vocabulary.
import { readJson } from "./node.js";
import { declaredPrefixes } from "./sparql.js";
import { recall, remember } from "./storage.js";

const MOST_LEARNED = 200;
const LOCAL_NAME = /^(?:[\p{L}\p{N}_](?:[\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?)?$/u;
const SCHEME_AND_TOP_DOMAIN = /^https?:\/\/([^/]*?)(?:\.[^./]*)?\//;
const VAGUE_WORDS = /^(www|ns|ontology|ontologies|onto|vocab|vocabulary|terms?|core|def|schema|id|owl|rdf|ttl|urn)$/;

let wellKnown = new Map();
let learned = new Map(recall("prefixes", []));
let storedNamespaces = new Set();
let known = new Map(learned);

export async function loadPrefixes() {
  wellKnown = new Map(Object.entries(await readJson("console/prefixes.json")));
  combine();
}

export const knownPrefixes = () => known;

/** Keeps the declarations of a query that ran, for the next queries. */
export function learnPrefixes(text) {
  const declared = [...declaredPrefixes(text)].filter(([prefix, namespace]) => prefix && namespace);
  learned = new Map([...new Map([...learned, ...declared])].slice(-MOST_LEARNED));
  remember("prefixes", [...learned]);
  combine();
}

/** Takes the stored classes and properties, most used first. */
export function noteVocabulary(iris) {
  storedNamespaces = new Set(iris.map(namespaceOf).filter((namespace) => namespace.includes(":")));
  combine();
}

function combine() {
  known = new Map(learned);
  for (const [prefix, namespace] of wellKnown) {
    // Schema.org, for one, is written with both http and https; the data decides.
    const twin = namespace.replace(/^https?/, (scheme) => (scheme === "http" ? "https" : "http"));
    if (!known.has(prefix)) {
      known.set(prefix, storedNamespaces.has(twin) && !storedNamespaces.has(namespace) ? twin : namespace);
    }
  }
  const named = new Set(known.values());
  for (const namespace of storedNamespaces) {
    const words = namespace.toLowerCase().replace(SCHEME_AND_TOP_DOMAIN, "$1/").match(/[a-z][a-z0-9-]+/g) ?? [];
    const prefix = words.findLast((word) => !VAGUE_WORDS.test(word) && !known.has(word));
    if (prefix && !named.has(namespace)) {
      known.set(prefix, namespace);
    }
  }
}

export const namespaceOf = (iri) =>
  iri.slice(0, Math.max(iri.lastIndexOf("#"), iri.lastIndexOf("/"), iri.lastIndexOf(":")) + 1);

/**
 * Returns a function that writes an IRI with a prefix, or gives null. The prefixes of the query in
 * the text win over the known ones.
 */
export function abbreviator(text = "") {
  const own = declaredPrefixes(text);
  const byNamespace = new Map();
  for (const [prefix, namespace] of [...own, ...[...known].filter(([name]) => !own.has(name))]) {
    if (namespace && !byNamespace.has(namespace)) {
      byNamespace.set(namespace, prefix);
    }
  }
  const ownNamespaces = [...own.values()].filter(Boolean);
  return (iri) => {
    const namespace = [namespaceOf(iri), ...ownNamespaces].find(
      (each) => byNamespace.has(each) && iri.startsWith(each) && LOCAL_NAME.test(iri.slice(each.length)),
    );
    return namespace === undefined ? null : `${byNamespace.get(namespace)}:${iri.slice(namespace.length)}`;
  };
}
