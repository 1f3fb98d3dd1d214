package io.quadsieve.sparql.value;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.quadsieve.core.term.Term;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.jena.datatypes.TypeMapper;
import org.jspecify.annotations.Nullable;

/** The XSD datatypes whose values are known, each with the way from a lexical form to its value. */
@SuppressWarnings("ImmutableEnumChecker") // A bound is an immutable value.
public enum XsdType {
  BOOLEAN("boolean", Family.BOOLEAN),
  DECIMAL("decimal", Family.DECIMAL),
  FLOAT("float", Family.FLOATING),
  DOUBLE("double", Family.FLOATING),
  INTEGER("integer", "", ""),
  LONG("long", "-9223372036854775808", "9223372036854775807"),
  INT("int", "-2147483648", "2147483647"),
  SHORT("short", "-32768", "32767"),
  BYTE("byte", "-128", "127"),
  NON_POSITIVE_INTEGER("nonPositiveInteger", "", "0"),
  NEGATIVE_INTEGER("negativeInteger", "", "-1"),
  NON_NEGATIVE_INTEGER("nonNegativeInteger", "0", ""),
  POSITIVE_INTEGER("positiveInteger", "1", ""),
  UNSIGNED_LONG("unsignedLong", "0", "18446744073709551615"),
  UNSIGNED_INT("unsignedInt", "0", "4294967295"),
  UNSIGNED_SHORT("unsignedShort", "0", "65535"),
  UNSIGNED_BYTE("unsignedByte", "0", "255"),
  DATE_TIME("dateTime", Family.TEMPORAL),
  DATE_TIME_STAMP("dateTimeStamp", Family.TEMPORAL),
  G_YEAR("gYear", Family.TEMPORAL),
  G_YEAR_MONTH("gYearMonth", Family.TEMPORAL),
  G_MONTH("gMonth", Family.TEMPORAL),
  G_MONTH_DAY("gMonthDay", Family.TEMPORAL),
  G_DAY("gDay", Family.TEMPORAL),
  DATE("date", Family.TEMPORAL),
  TIME("time", Family.TEMPORAL),
  DURATION("duration", Family.DURATION),
  DAY_TIME_DURATION("dayTimeDuration", Family.DURATION),
  YEAR_MONTH_DURATION("yearMonthDuration", Family.DURATION),
  STRING("string", Family.TEXT),
  NORMALIZED_STRING("normalizedString", Family.TEXT),
  TOKEN("token", Family.TEXT),
  LANGUAGE("language", Family.TEXT),
  NAME("Name", Family.TEXT),
  NC_NAME("NCName", Family.TEXT),
  NM_TOKEN("NMTOKEN", Family.TEXT),
  ID("ID", Family.TEXT),
  ID_REF("IDREF", Family.TEXT),
  ENTITY("ENTITY", Family.TEXT);

  /** Datatypes of one family share a class of values. */
  enum Family {
    BOOLEAN,
    INTEGER,
    DECIMAL,
    FLOATING,
    TEMPORAL,
    DURATION,
    TEXT
  }

  public static final String NAMESPACE = "http://www.w3.org/2001/XMLSchema#";

  private static final byte[] NAMESPACE_BYTES = NAMESPACE.getBytes(UTF_8);
  private static final Map<String, XsdType> BY_NAME =
      Arrays.stream(values()).collect(Collectors.toMap(type -> type.localName, type -> type));

  private final String localName;
  private final String iri;
  private final Family family;
  private final @Nullable IntegerValue least;
  private final @Nullable IntegerValue most;

  XsdType(String localName, Family family) {
    this(localName, family, "", "");
  }

  XsdType(String localName, String least, String most) {
    this(localName, Family.INTEGER, least, most);
  }

  XsdType(String localName, Family family, String least, String most) {
    this.localName = localName;
    this.iri = NAMESPACE + localName;
    this.family = family;
    this.least = IntegerValue.parse(least, null);
    this.most = IntegerValue.parse(most, null);
  }

  /** The datatype of a typed literal, or null if its values are not known. */
  static @Nullable XsdType of(Term term) {
    byte[] bytes = term.encoded();
    int start = term.qualifierStart();
    int name = start + NAMESPACE_BYTES.length;
    int end = term.qualifierEnd();
    return name < end
            && Arrays.equals(bytes, start, name, NAMESPACE_BYTES, 0, NAMESPACE_BYTES.length)
        ? BY_NAME.get(new String(bytes, name, end - name, ISO_8859_1))
        : null;
  }

  public String iri() {
    return iri;
  }

  /** Whether this is xsd:string or is derived from it. */
  public boolean isText() {
    return family == Family.TEXT;
  }

  Family family() {
    return family;
  }

  boolean isNumeric() {
    return family == Family.INTEGER || family == Family.DECIMAL || family == Family.FLOATING;
  }

  Term literal(String lexicalForm) {
    return Term.of(Term.Kind.TYPED, lexicalForm, iri);
  }

  /** Null if the form is not valid. {@code term} is the literal that has this form, if any. */
  @Nullable Value parse(String text, @Nullable Term term) {
    return switch (family) {
      case BOOLEAN -> BooleanValue.parse(text, term);
      case INTEGER -> {
        IntegerValue value = IntegerValue.parse(text, term);
        yield value != null && allows(value) ? value : null;
      }
      case DECIMAL -> DecimalValue.parse(text, term);
      case FLOATING -> FloatingValue.parse(text, this == FLOAT, term);
      case TEMPORAL -> TemporalSyntax.parse(text, this, term);
      case DURATION -> DurationValue.parse(text, this, term);
      case TEXT ->
          term != null && TypeMapper.getInstance().getSafeTypeByName(iri).isValid(text)
              ? TextValue.within(term, "", term)
              : null;
    };
  }

  boolean allows(IntegerValue value) {
    return (least == null || value.compareExactly(least) >= 0)
        && (most == null || value.compareExactly(most) <= 0);
  }
}
