// Draws the terms of SPARQL's JSON results.
import { button, element } from "./dom.js";
import { count } from "./format.js";

const XSD = "http://www.w3.org/2001/XMLSchema#";
const SHOWN_CHARACTERS = 300;
const MOST_CHARACTERS = 100_000;

/** The address of one of the console's views, such as an IRI's page. */
export const addressOf = (view, value) => `#${new URLSearchParams({ [view]: value })}`;

/** Links to the IRI's page in the console, never to the IRI itself, which may be javascript: */
export const iriLink = (iri, abbreviate) =>
  element("a", { href: addressOf("iri", iri), title: iri }, ...shortened(abbreviate(iri) ?? iri));

export function term(binding, abbreviate) {
  if (!binding) {
    return [];
  }
  const { type, value, datatype, "xml:lang": language } = binding;
  if (type === "uri") {
    return [iriLink(value, abbreviate)];
  }
  if (type === "bnode") {
    return [element("span", { className: "blank" }, `_:${value}`)];
  }
  const parts = shortened(value);
  if (language) {
    parts.push(element("small", {}, ` @${language}`));
  } else if (datatype && datatype !== `${XSD}string`) {
    parts.push(element("small", {}, ` ^^${abbreviate(datatype) ?? `<${datatype}>`}`));
  }
  return parts;
}

/** Long text is cut, with a button for more, since laying it all out would stall the page. */
export function shortened(text, most = SHOWN_CHARACTERS) {
  if (text.length <= most) {
    return [text];
  }
  const end = /[\uD800-\uDBFF]/.test(text[most - 1]) ? most + 1 : most;
  const more = button(`… ${count(text.length - end)} more characters`, null, { className: "link" });
  more.onclick = (event) => {
    event.preventDefault();
    more.replaceWith(...shortened(text.slice(end), MOST_CHARACTERS));
  };
  return [text.slice(0, end), more];
}
