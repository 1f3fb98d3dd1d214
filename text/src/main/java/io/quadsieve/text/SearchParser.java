package io.quadsieve.text;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.tokenattributes.TypeAttribute;
import org.apache.lucene.index.Term;
import org.apache.lucene.queryparser.classic.ParseException;
import org.apache.lucene.queryparser.classic.QueryParser;
import org.apache.lucene.queryparser.classic.Token;
import org.apache.lucene.queryparser.classic.TokenMgrError;
import org.apache.lucene.search.AutomatonQuery;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.search.FuzzyTermsEnum;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.util.automaton.LevenshteinAutomata;
import org.apache.lucene.util.automaton.TooComplexToDeterminizeException;
import org.jspecify.annotations.Nullable;

/**
 * Lucene's classic syntax, made to give queries whose hits do not depend on the rest of the index.
 */
final class SearchParser extends QueryParser {
  private static final int LONGEST_QUOTED = 200;

  /** The automaton of a fuzzy word grows with its length. */
  private static final int LONGEST_FUZZY = 64;

  private static final float STEM_BOOST = 0.75f;
  private static final float COST_OF_EDIT = 0.25f;

  private final @Nullable Stemmer stemmer;
  private final Automata automata;
  private final Runnable check;
  private int expansions;

  /** With a stemmer, a word also matches by its stem. */
  SearchParser(@Nullable Stemmer stemmer, Automata automata, Runnable check) {
    super(Documents.WORDS, WordAnalyzer.SHARED);
    this.stemmer = stemmer;
    this.automata = automata;
    this.check = check;
    setAllowLeadingWildcard(true);
    setSplitOnWhitespace(true);
  }

  /** The number of clauses so far that each stand for many words. */
  int expansions() {
    return expansions;
  }

  Query read(String text) {
    try {
      Query query = parse(text);
      SearchLimits.requireModest(query);
      return query;
    } catch (IndexSearcher.TooManyClauses e) {
      throw tooManyClauses(text);
    } catch (ParseException e) {
      if (e.getCause() instanceof IndexSearcher.TooManyClauses) {
        throw tooManyClauses(text);
      }
      throw syntaxError(text, Objects.requireNonNullElse(e.getCause(), e));
    } catch (TooComplexToDeterminizeException | FuzzyTermsEnum.FuzzyTermsException e) {
      throw refusal(text, token.beginColumn, "this pattern is too complex");
    } catch (IllegalArgumentException e) {
      throw refusal(text, token.beginColumn, String.valueOf(e.getMessage()));
    } catch (StackOverflowError e) {
      throw refusal(text, token.beginColumn, "it is nested too deeply");
    }
  }

  @Override
  protected @Nullable Query getFieldQuery(String name, String text, boolean quoted)
      throws ParseException {
    return words(name, text, quoted, 0);
  }

  @Override
  protected @Nullable Query getFieldQuery(String name, String text, int slop)
      throws ParseException {
    return words(name, text, true, slop);
  }

  @Override
  protected @Nullable Query getPrefixQuery(String name, String text) throws ParseException {
    // A run of characters is found wherever it stands, so a star after it adds nothing.
    return hasCharacterTokens(text)
        ? words(name, text, true, 0)
        : super.getPrefixQuery(expanding(name), text);
  }

  @Override
  protected @Nullable Query getWildcardQuery(String name, String text) throws ParseException {
    String inner = StringUtils.strip(text, "*");
    if (StringUtils.containsNone(inner, "*?") && hasCharacterTokens(inner)) {
      return words(name, inner, true, 0);
    }
    boolean everything = name.equals("*") && text.equals("*");
    return super.getWildcardQuery(everything ? name : expanding(name), text);
  }

  @Override
  protected Query getRegexpQuery(String name, String text) throws ParseException {
    return super.getRegexpQuery(expanding(name), text);
  }

  @Override
  protected Query getRangeQuery(
      String name, String from, String to, boolean withFrom, boolean withTo) throws ParseException {
    return super.getRangeQuery(expanding(name), from, to, withFrom, withTo);
  }

  @Override
  protected @Nullable Query getFuzzyQuery(String name, String text, float similarity)
      throws ParseException {
    if (text.length() > LONGEST_FUZZY) {
      throw new ParseException("a fuzzy word may have at most " + LONGEST_FUZZY + " characters");
    }
    return hasCharacterTokens(text)
        ? words(name, text, true, 0)
        : super.getFuzzyQuery(expanding(name), text, similarity);
  }

  @Override
  protected Query newPrefixQuery(Term start) {
    SearchLimits.requireShortPattern(start.text());
    return automata.share(() -> super.newPrefixQuery(start), "prefix", start);
  }

  @Override
  protected Query newWildcardQuery(Term pattern) {
    SearchLimits.requireShortPattern(pattern.text());
    return automata.share(() -> super.newWildcardQuery(pattern), "wildcard", pattern);
  }

  @Override
  protected Query newRegexpQuery(Term regex) {
    SearchLimits.requireShortRegex(regex.text());
    return automata.share(() -> super.newRegexpQuery(regex), "regex", regex);
  }

  @Override
  protected Query newRangeQuery(
      String name, @Nullable String from, @Nullable String to, boolean withFrom, boolean withTo) {
    Stream.of(from, to).filter(Objects::nonNull).forEach(SearchLimits::requireShortPattern);
    return automata.share(
        () -> super.newRangeQuery(name, from, to, withFrom, withTo),
        name,
        from,
        to,
        withFrom,
        withTo);
  }

  /** Lucene's own takes only the 50 nearest words of the index at hand. This takes them all. */
  @Override
  protected Query newFuzzyQuery(Term word, float similarity, int prefixLength) {
    String text = word.text();
    int edits = FuzzyQuery.floatToEdits(similarity, text.codePointCount(0, text.length()));
    LevenshteinAutomata near = new LevenshteinAutomata(text, true);
    List<Query> distances = new ArrayList<>(List.of(new ConstantScoreQuery(new TermQuery(word))));
    for (int distance = 1; distance <= edits; distance++) {
      int most = distance;
      Query within =
          automata.share(() -> new AutomatonQuery(word, near.toAutomaton(most)), word, most);
      distances.add(new BoostQuery(within, 1 - COST_OF_EDIT * distance));
    }
    return new DisjunctionMaxQuery(distances, 0);
  }

  private @Nullable Query words(String name, String text, boolean quoted, int slop)
      throws ParseException {
    if (known(name).equals(Documents.LANGUAGE)) {
      return new TermQuery(new Term(name, Documents.language(text)));
    }
    boolean phrase = quoted || hasCharacterTokens(text);
    Query exact = analyzed(name, text, phrase, slop);
    SearchLimits.requireShortIfLoose(exact);
    Query stems = stemmer == null ? null : analyzed(stemmer.field(), text, phrase, slop);
    return exact == null || stems == null
        ? exact
        : new DisjunctionMaxQuery(List.of(exact, new BoostQuery(stems, STEM_BOOST)), 0);
  }

  private @Nullable Query analyzed(String name, String text, boolean phrase, int slop) {
    return createFieldQuery(analyzer, BooleanClause.Occur.SHOULD, name, text, phrase, slop);
  }

  private boolean hasCharacterTokens(String text) {
    boolean found = false;
    try (TokenStream tokens = analyzer.tokenStream(Documents.WORDS, text)) {
      TypeAttribute type = tokens.addAttribute(TypeAttribute.class);
      tokens.reset();
      while (tokens.incrementToken()) {
        found |= CharacterSplitter.isCharacter(type.type());
      }
      tokens.end();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return found;
  }

  private String expanding(String name) throws ParseException {
    check.run();
    if (++expansions > SearchLimits.MOST_CLAUSES) {
      throw new IndexSearcher.TooManyClauses();
    }
    return known(name);
  }

  private static String known(String name) throws ParseException {
    if (!name.equals(Documents.WORDS) && !name.equals(Documents.LANGUAGE)) {
      throw new ParseException(
          "there is no field "
              + quoted(name)
              + "; give a property before the search, or escape the colon");
    }
    return name;
  }

  private QuadsieveException syntaxError(String text, Throwable cause) {
    if (cause instanceof TokenMgrError) {
      Token last = token;
      while (last.next != null) {
        last = last.next;
      }
      String rest = text.substring(Math.min(text.length(), last.endColumn)).stripLeading();
      return refusal(
          text, text.length() - rest.length(), quoted(rest) + " is unfinished or out of place");
    }
    if (cause instanceof ParseException wrong && wrong.currentToken != null) {
      Token found = wrong.currentToken.next;
      return found.kind == EOF
          ? refusal(text, text.length(), "it ends too early")
          : refusal(text, found.beginColumn, quoted(found.image) + " is out of place");
    }
    return refusal(text, token.beginColumn, String.valueOf(cause.getMessage()));
  }

  private static QuadsieveException refusal(String text, int offset, String reason) {
    return new QuadsieveException(
        Fault.BAD_INPUT,
        "The text search %s is wrong at column %d: %s".formatted(quoted(text), offset + 1, reason));
  }

  private static QuadsieveException tooManyClauses(String text) {
    return new QuadsieveException(
        Fault.BAD_INPUT,
        "The text search %s has more than %d clauses"
            .formatted(quoted(text), SearchLimits.MOST_CLAUSES));
  }

  private static String quoted(String text) {
    return "'" + StringUtils.abbreviate(text, LONGEST_QUOTED).replaceAll("\\p{Cntrl}", " ") + "'";
  }
}
