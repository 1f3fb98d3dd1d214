// Reads and writes SPARQL text, without parsing it.

const STRING = String.raw`"""(?:\\.|[^\\])*?(?:"""|$)|'''(?:\\.|[^\\])*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?`;
const IRI = String.raw`<[^<>"{}|^\x60\s]*>`;
const INERT = new RegExp(String.raw`\\.|${STRING}|${IRI}|#[^\n]*`, "gs");
const PREFIX = String.raw`\p{L}[\p{L}\p{N}_.-]*`;
const DECLARATION = new RegExp(String.raw`\bPREFIX\s+(${PREFIX})?:\s*(?:<([^<>\s]*)>)?`, "giu");
const USE = new RegExp(String.raw`(?<![\p{L}\p{N}_:?$@<-])(${PREFIX}):`, "gu");
const UPDATE_VERB = /^(INSERT|DELETE|WITH|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD)$/;

/** Blanks out strings and comments, and IRIs unless they are kept. Every offset stays the same. */
export const code = (text, keepIris = false) =>
  text.replace(INERT, (found) => (keepIris && found[0] === "<" ? found : " ".repeat(found.length)));

/** The first keyword after the declarations, such as SELECT. */
export function verbOf(text) {
  const body = code(text).replace(DECLARATION, "").replace(/\bBASE\b/gi, "");
  return /[a-z]+/i.exec(body)?.[0].toUpperCase() ?? "";
}

export const isUpdate = (text) => UPDATE_VERB.test(verbOf(text));

/** Prefixes with their namespaces. One whose IRI is still being typed has none. */
export const declaredPrefixes = (text) =>
  new Map([...code(text, true).matchAll(DECLARATION)].map(([, prefix, namespace]) => [prefix ?? "", namespace]));

export const usedPrefixes = (text) => new Set([...code(text).matchAll(USE)].map(([, prefix]) => prefix));

const ESCAPES = { "\n": "\\n", "\r": "\\r" };

export const literal = (text) => `"${text.replace(/["\\\n\r]/g, (found) => ESCAPES[found] ?? `\\${found}`)}"`;

/** Whether the IRI can stand between angle brackets as it is. */
export const isWritable = (iri) =>
  /^[a-z][a-z0-9+.-]*:/i.test(iri) && !/[<>"{}|^`\\ \p{Cc}]/u.test(iri);

/** Puts an IRI where the pattern says ?it. One that SPARQL cannot spell is matched by its text. */
export const about = (iri, pattern) =>
  isWritable(iri)
    ? pattern.replaceAll("?it", () => `<${iri}>`)
    : `${pattern} FILTER (isIRI(?it) && STR(?it) = ${literal(iri)})`;
