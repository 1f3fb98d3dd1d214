package io.quadsieve.ingest.term;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Resolves relative IRIs by RFC 3986, on their text alone. Library resolvers also check and escape,
 * each by its own rules, and then syntaxes would disagree on what is acceptable.
 */
public final class Iris {
  /** Scheme, authority, path, query and fragment, each with its delimiter. */
  private static final Pattern PARTS =
      Pattern.compile("(?s)([^:/?#]++:)?+(//[^/?#]*+)?+([^?#]*+)(\\?[^#]*+)?+(#.*+)?+");

  private Iris() {}

  /** Returns an absolute IRI exactly as written, and so a relative one if there is no base. */
  public static String resolve(@Nullable String base, String iri) {
    if (base == null || hasScheme(iri)) {
      return iri;
    }
    Matcher from = parts(base);
    Matcher to = parts(iri);
    String authority = to.group(2) == null ? from.group(2) : to.group(2);
    String path = to.group(3);
    String query = to.group(4);
    if (to.group(2) != null || path.startsWith("/")) {
      path = withoutDots(path);
    } else if (path.isEmpty()) {
      path = from.group(3);
      query = query == null ? from.group(4) : query;
    } else {
      String folder = from.group(3).substring(0, from.group(3).lastIndexOf('/') + 1);
      path = withoutDots((folder.isEmpty() && authority != null ? "/" : folder) + path);
    }
    return text(from.group(1)) + text(authority) + path + text(query) + text(to.group(5));
  }

  /** Escapes the characters that crawlers leave in a URL, and that no IRI holds. */
  public static String ofUrl(String url) {
    StringBuilder iri = new StringBuilder();
    for (int at = 0; at < url.length(); at++) {
      char next = url.charAt(at);
      if (next <= ' ' || "<>\"{}|^`\\".indexOf(next) >= 0) {
        iri.append("%%%02X".formatted((int) next));
      } else {
        iri.append(next);
      }
    }
    return iri.toString();
  }

  /** Whether a colon comes before any other delimiter. */
  public static boolean hasScheme(String iri) {
    for (int at = 0; at < iri.length(); at++) {
      char next = iri.charAt(at);
      if (next == ':') {
        return at > 0;
      }
      if (next == '/' || next == '?' || next == '#') {
        return false;
      }
    }
    return false;
  }

  private static String withoutDots(String path) {
    if (!path.startsWith(".") && !path.contains("/.")) {
      return path;
    }
    StringBuilder kept = new StringBuilder(path.length());
    String[] segments = path.split("/", -1);
    boolean rooted = path.startsWith("/");
    for (int at = rooted ? 1 : 0; at < segments.length; at++) {
      String segment = segments[at];
      if (segment.equals("..")) {
        kept.setLength(Math.max(0, kept.lastIndexOf("/")));
      }
      if (!segment.equals(".") && !segment.equals("..")) {
        kept.append('/').append(segment);
      } else if (at == segments.length - 1) {
        kept.append('/');
      }
    }
    return kept.substring(rooted ? 0 : 1);
  }

  private static Matcher parts(String iri) {
    Matcher parts = PARTS.matcher(iri);
    if (!parts.matches()) {
      throw new IllegalStateException("every part of the pattern is optional");
    }
    return parts;
  }

  private static String text(@Nullable String part) {
    return part == null ? "" : part;
  }
}
