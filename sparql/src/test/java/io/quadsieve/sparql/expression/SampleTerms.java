package io.quadsieve.sparql.expression;

import java.util.ArrayList;
import java.util.List;

/** Terms at the edges of every datatype, as a query would write them. */
final class SampleTerms {
  static final List<String> INTEGERS =
      words("0 1 -1 2 3 4 7 -7 10 255 1000000 16777217 9007199254740993 9223372036854775807");
  static final List<String> NUMBERS =
      all(
          INTEGERS,
          words("0.0 1.0 0.1 0.5 -0.5 1.5 2.5 -2.5 -0.25 3.75 123456.789 0.000001 07 +3"),
          typed("integer", "-9223372036854775808 123456789012345678901234567890"),
          typed("byte", "127 -128"),
          typed("nonNegativeInteger", "0 5"),
          typed("double", "0 -0 1 0.1 -0.5 2.5 -3.5 0.49999999999999994 1e6 1e-6 1e-7 2e23 1e308"),
          typed("double", "4.9e-324 4503599627370497 9007199254740992 NaN INF -INF +INF"),
          typed("float", "0 -0 1 0.1 -1.5 2.5 8e9 16777216 3.4e38 NaN INF -INF"));
  static final List<String> STRINGS =
      all(
          words(
              "'' 'a' 'b' 'A' 'ab' 'abc' 'abcabc' 'Straße' 'ΟΔΟΣ' 'Київ' '\uFF5E' '😀' 'a😀b' 'İ'"),
          words("'a\\nb' 'a\\n' 'a\\rb' 'a_b' 'a-b.c~/%' '٣' 'é' 'en' 'en-GB' '*' 'x/../y' '#z'"),
          List.of("'a b'", "' 1 '", "'http://example.org/a'"));
  static final List<String> TAGGED = words("''@en 'a'@en 'abc'@en 'b'@en 'a'@de 'ab'@de-1996");
  static final List<String> FORMS =
      words(
          "'1' '-0' '+5' '1.50' '.5' '5.' '1e3' '1E' 'INF' 'inf' 'NaN' 'true' '0' 'TRUE' '0x1' '1d'"
              + " '2024-02-29' '2023-02-29' '2024-03-01T10:00:00Z' '2024-03-01T24:00:00' '12:30:00'"
              + " '2024' '2024-03' '--03' '--02-29' '---31' 'P1Y2M' 'PT36H' 'P' 'PT1.5S' '-P1D'");
  static final List<String> MOMENTS =
      all(
          typed(
              "dateTime",
              "2024-03-01T10:00:00-08:00 2024-03-01T18:00:00Z 2024-03-01T12:00:00"
                  + " 2024-03-01T23:00:00+09:00 2024-02-29T24:00:00 2024-01-31T00:00:00.5Z"
                  + " 1969-12-31T23:59:59.999999999999+14:00 0000-01-01T00:00:00Z"
                  + " -0044-03-15T12:00:00 12345-06-07T08:09:10-00:30"),
          typed("date", "2024-03-01 2024-03-01Z 2024-03-02+14:00 2024-01-31 2000-02-29-05:00"),
          typed("time", "00:00:00 24:00:00 12:00:00Z 23:30:00.25-05:00 04:30:00+14:00"),
          typed("gYear", "2024 2024Z -0044 1999"),
          typed("gYearMonth", "2024-03 2023-12+01:00"),
          typed("gMonth", "--03 --12Z"),
          typed("gMonthDay", "--02-29 --03-01"),
          typed("gDay", "---01 ---31"));
  static final List<String> DURATIONS =
      all(
          typed("duration", "P1M P30D P1Y P365D P367D PT0S P1Y2M3DT4H5M6.5S PT95.33333333333333S"),
          typed("dayTimeDuration", "P1D PT24H -PT90M PT0.001S PT0S"),
          typed("yearMonthDuration", "P1M P12M -P1Y1M P0M"));
  static final List<String> OTHERS =
      all(
          words("true false :a :b <urn:x> 'a'^^:unknown 'b'^^:unknown"),
          typed("boolean", "1 0 yes"),
          typed("integer", "x 1.5"),
          typed("double", "one"),
          typed("date", "2023-02-29"));
  static final List<String> ALL = all(NUMBERS, STRINGS, TAGGED, FORMS, MOMENTS, DURATIONS, OTHERS);

  private SampleTerms() {}

  static List<String> words(String text) {
    return List.of(text.split(" "));
  }

  @SafeVarargs
  static List<String> all(List<String>... lists) {
    List<String> all = new ArrayList<>();
    for (List<String> list : lists) {
      all.addAll(list);
    }
    return all;
  }

  private static List<String> typed(String type, String forms) {
    return words(forms).stream().map(form -> "'" + form + "'^^xsd:" + type).toList();
  }
}
