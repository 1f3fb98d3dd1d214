package io.quadsieve.text;

import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.snowball.SnowballFilter;
import org.jspecify.annotations.Nullable;

/** The Snowball stemmer of a language, and the field that holds the stems. */
record Stemmer(String name) {
  private static final String FIELD_PREFIX = "stems.";
  private static final Map<String, Stemmer> BY_LANGUAGE =
      Stream.of(
              ("ar Arabic,ca Catalan,da Danish,de German,el Greek,en English,es Spanish,et Estonian,"
                      + "eu Basque,fi Finnish,fr French,ga Irish,hi Hindi,hu Hungarian,hy Armenian,"
                      + "id Indonesian,it Italian,lt Lithuanian,nb Norwegian,ne Nepali,nl Dutch,"
                      + "nn Norwegian,no Norwegian,pt Portuguese,ro Romanian,ru Russian,sr Serbian,"
                      + "sv Swedish,ta Tamil,tr Turkish,yi Yiddish")
                  .split(",", -1))
          .collect(
              Collectors.toUnmodifiableMap(
                  pair -> pair.substring(0, 2), pair -> new Stemmer(pair.substring(3))));

  /** The stemmer for a language tag, whatever its region or script. */
  static @Nullable Stemmer ofLanguage(String tag) {
    int dash = tag.indexOf('-');
    return BY_LANGUAGE.get(dash < 0 ? tag : tag.substring(0, dash));
  }

  static @Nullable Stemmer ofField(String field) {
    return field.startsWith(FIELD_PREFIX)
        ? new Stemmer(field.substring(FIELD_PREFIX.length()))
        : null;
  }

  String field() {
    return FIELD_PREFIX + name;
  }

  TokenStream apply(TokenStream words) {
    return new SnowballFilter(words, name);
  }
}
