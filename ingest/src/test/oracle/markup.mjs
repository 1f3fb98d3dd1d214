// Reads {"base", "pages": [{"kind", "html"}]} on standard input, and prints each page's triples
// as the Microdata and RDFa parsers from npm find them.
import process from "node:process";
import { json } from "node:stream/consumers";
import { MicrodataRdfParser } from "microdata-rdf-streaming-parser";
import { RdfaParser } from "rdfa-streaming-parser";

const { base, pages } = await json(process.stdin);

function spell(term) {
  if (term.termType === "Literal") {
    const qualifier = term.language ? `@${term.language}` : `^^<${term.datatype.value}>`;
    return JSON.stringify(term.value) + qualifier;
  }
  return term.termType === "BlankNode" ? `_:${term.value}` : `<${term.value}>`;
}

function read({ kind, html }) {
  const parser =
    kind === "RDFA"
      ? new RdfaParser({ baseIRI: base, contentType: "text/html" })
      : new MicrodataRdfParser({ baseIRI: base });
  return new Promise((resolve, reject) => {
    const lines = [];
    parser.on("data", (quad) => {
      lines.push([quad.subject, quad.predicate, quad.object].map(spell).join(" ") + " .\n");
    });
    parser.on("error", reject);
    parser.on("end", () => resolve(lines.join("")));
    parser.end(html);
  });
}

process.stdout.write(JSON.stringify(await Promise.all(pages.map(read))));
