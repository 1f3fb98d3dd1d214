package io.quadsieve.ingest.html;

import io.quadsieve.ingest.term.Iris;
import io.quadsieve.schemas.InvalidChangeException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.jsoup.parser.Parser;
import org.jspecify.annotations.Nullable;

/**
 * The data in one page.
 *
 * @param base the page's URL as its {@code <base>} changes it
 * @param scripts the text of its JSON-LD scripts
 * @param triples what its Microdata and RDFa state
 */
public record HtmlPage(@Nullable String base, List<String> scripts, List<MarkupTriple> triples) {
  /** An element that is nested deeper becomes a sibling, as it does in browsers. */
  public static final int MAX_DEPTH = 512;

  /**
   * Reads a page, whose lines end in a line feed alone.
   *
   * @throws InvalidChangeException if its markup unfolds to many times its size
   */
  public static HtmlPage parse(String html, @Nullable String url) {
    Document document = Parser.htmlParser().setMaxDepth(MAX_DEPTH).parseInput(html, "");
    document.outputSettings().prettyPrint(false);
    List<Element> elements = document.getAllElements();
    List<String> scripts = new ArrayList<>();
    String declaredBase = null;
    for (Element element : elements) {
      if (element.nameIs("script") && isJsonLd(element.attr("type"))) {
        scripts.add(element.data());
      } else if (declaredBase == null && element.nameIs("base") && element.hasAttr("href")) {
        declaredBase = Iris.resolve(url, element.attr("href").strip());
      }
    }
    String base = declaredBase != null && Iris.hasScheme(declaredBase) ? declaredBase : url;
    Extraction extraction = new Extraction(base, html.length());
    Rdfa.read(document.child(0), elements, extraction);
    // A site's template names its vocabulary on its error pages too, and that states nothing.
    if (extraction.triples().stream()
        .allMatch(one -> one.predicate().equals(Rdfa.USES_VOCABULARY))) {
      extraction.triples().clear();
    }
    Microdata.read(elements, extraction);
    return new HtmlPage(base, scripts, extraction.triples());
  }

  private static boolean isJsonLd(String type) {
    return type.split(";", 2)[0].strip().toLowerCase(Locale.ROOT).equals("application/ld+json");
  }
}
