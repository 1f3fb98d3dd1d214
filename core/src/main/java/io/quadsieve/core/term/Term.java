package io.quadsieve.core.term;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.RdfTerm;
import io.quadsieve.schemas.Tags;
import io.quadsieve.schemas.TripleText;
import io.quadsieve.schemas.spelling.NTriplesSpelling;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.apache.jena.datatypes.BaseDatatype;
import org.apache.jena.datatypes.TypeMapper;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.langtagx.LangTagX;
import org.apache.jena.sys.JenaSystem;
import org.jspecify.annotations.Nullable;

/**
 * An RDF term. Two terms are equal when their bytes are: a literal keeps its spelling, a language
 * tag is brought to its conventional case, and {@code xsd:string} is the plain string.
 *
 * <p>A term from a {@link Dictionary} reads its bytes only when they are needed, so joins can pass
 * terms along without decoding them. Safe for any thread.
 */
public final class Term {
  /** What a term is. Only {@code TAGGED} and {@code TYPED} have a qualifier. */
  public enum Kind {
    IRI,
    BLANK,
    STRING,
    TAGGED,
    TYPED,
    TRIPLE;

    public static Kind of(RdfTerm.Kind kind) {
      return switch (kind) {
        case IRI -> IRI;
        case BLANK -> BLANK;
        case STRING -> STRING;
        case TAGGED -> TAGGED;
        case TYPED -> TYPED;
        case TRIPLE -> TRIPLE;
      };
    }

    public boolean isLiteral() {
      return this == STRING || this == TAGGED || this == TYPED;
    }

    /** Returns the same kind as changes have it. */
    public RdfTerm.Kind onTheWire() {
      return switch (this) {
        case IRI -> RdfTerm.Kind.IRI;
        case BLANK -> RdfTerm.Kind.BLANK;
        case STRING -> RdfTerm.Kind.STRING;
        case TAGGED -> RdfTerm.Kind.TAGGED;
        case TYPED -> RdfTerm.Kind.TYPED;
        case TRIPLE -> RdfTerm.Kind.TRIPLE;
      };
    }
  }

  static {
    JenaSystem.init();
  }

  // Stored in chunks and filters, so the function is part of their format.
  private static final Hasher64 HASHER = Hashing.xxh3_64();
  private static final byte[] NO_TEXT = new byte[0];

  /** Longer stored terms are read again when needed, or a cache of a few would fill the heap. */
  private static final int LONGEST_HELD = 1 << 10;

  // Any thread would compute the same value, so a write needs no full fence.
  private static final VarHandle ENCODED = field("encoded", byte[].class);
  private static final VarHandle HASH = field("hash", long.class);

  /** Names the graph of triples that came without one. No RDF syntax can spell it. */
  public static final Term UNNAMED_GRAPH = of(Kind.IRI, "unnamed graph", "");

  private final @Nullable Dictionary dictionary;
  private final long id;
  private volatile byte @Nullable [] encoded;
  private volatile @Nullable WeakReference<byte[]> longText;
  private volatile byte @Nullable [] nodeKey;
  private volatile @Nullable Node node;
  private volatile long hash;

  Term(@Nullable Dictionary dictionary, long id) {
    this.dictionary = dictionary;
    this.id = id;
  }

  /** Wraps bytes that {@link #encoded()} gave. They are not copied. */
  public static Term ofEncoded(byte[] encoded) {
    Term term = new Term(null, Dictionary.ABSENT);
    ENCODED.setRelease(term, encoded);
    return term;
  }

  /** Makes a term from its parts; the qualifier is the datatype IRI, or one of the {@link Tags}. */
  public static Term of(Kind kind, String value, String qualifier) {
    if (kind == Kind.TRIPLE) {
      return ofLeaves(TripleTerms.leaves(value));
    }
    if (kind == Kind.TYPED && qualifier.equals(XSDDatatype.XSDstring.getURI())) {
      return of(Kind.STRING, value, "");
    }
    String canonical = kind == Kind.TAGGED ? usualCase(qualifier) : qualifier;
    return ofEncoded(
        TermFormat.encode(
            kind,
            value.getBytes(UTF_8),
            canonical.isEmpty() ? NO_TEXT : canonical.getBytes(UTF_8)));
  }

  /** Converts a term of a change. */
  public static Term of(RdfTerm term) {
    return of(Kind.of(term.kind()), term.value(), term.qualifier());
  }

  /** Returns the name under which a graph is stored. */
  public static Term of(GraphKey graph) {
    RdfTerm name = graph.name();
    return name == null ? UNNAMED_GRAPH : of(name);
  }

  /**
   * Converts a concrete node.
   *
   * @throws QuadsieveException for a triple term that {@link #triple} refuses
   */
  public static Term of(Node node) {
    Term term;
    if (node.isURI()) {
      term = of(Kind.IRI, node.getURI(), "");
    } else if (node.isBlank()) {
      term = of(Kind.BLANK, node.getBlankNodeLabel(), "");
    } else if (node.isTripleTerm()) {
      return ofLeaves(TripleTerms.leaves(node));
    } else if (node.getLiteralBaseDirection() != null) {
      String tag = Tags.of(node.getLiteralLanguage(), node.getLiteralBaseDirection().direction());
      return of(Kind.TAGGED, node.getLiteralLexicalForm(), tag);
    } else if (node.getLiteralLanguage().isEmpty()) {
      term = of(Kind.TYPED, node.getLiteralLexicalForm(), node.getLiteralDatatypeURI());
    } else {
      return of(Kind.TAGGED, node.getLiteralLexicalForm(), node.getLiteralLanguage());
    }
    term.node = node;
    return term;
  }

  /** Makes a triple term. It throws as {@link #ofLeaves} does. */
  public static Term triple(Term subject, Term predicate, Term object) {
    List<Term> leaves = new ArrayList<>(List.of(subject, predicate));
    leaves.addAll(object.leaves());
    return ofLeaves(leaves);
  }

  /** Whether each of these {@link #leaves} may stand where it does. */
  public static boolean areInPlace(List<Term> leaves) {
    for (int place = 0; place + 1 < leaves.size(); place += 2) {
      if (!leaves.get(place).isResource() || leaves.get(place + 1).kind() != Kind.IRI) {
        return false;
      }
    }
    return true;
  }

  /**
   * The reverse of {@link #leaves}.
   *
   * @throws QuadsieveException unless they {@link #areInPlace}, or if they nest too deep
   */
  public static Term ofLeaves(List<Term> leaves) {
    return leaves.size() == 1 ? leaves.get(0) : ofEncoded(TripleTerms.encode(leaves));
  }

  /** Makes Jena's node of a typed literal. Unlike Jena's own factory, it takes every form. */
  public static Node typedNode(String text, String datatype) {
    try {
      return NodeFactory.createLiteralDT(
          text, TypeMapper.getInstance().getSafeTypeByName(datatype));
    } catch (RuntimeException e) {
      // Jena works out the value at once, and overflows on a time with many decimals.
      return NodeFactory.createLiteralDT(text, new BaseDatatype(datatype));
    }
  }

  /** Returns the {@link #hash()} of the term with these bytes. */
  public static long hashOf(byte[] encoded) {
    return HASHER.hashBytesToLong(encoded);
  }

  /** Returns a term of the same kind and qualifier with this UTF-8, and makes no string of it. */
  public Term withText(ByteBuffer text) {
    byte[] qualifier = qualifier().getBytes(UTF_8);
    byte[] bytes = TermFormat.frame(kind(), text.remaining(), qualifier.length);
    text.get(text.position(), bytes, TermFormat.valueStart(bytes), text.remaining());
    System.arraycopy(
        qualifier, 0, bytes, bytes.length - TermFormat.END - qualifier.length, qualifier.length);
    return ofEncoded(bytes);
  }

  /** Returns the bytes, laid out as {@link TermFormat} says. Do not write to them. */
  public byte[] encoded() {
    byte[] bytes = encoded;
    return bytes != null ? bytes : read();
  }

  /** The length of the bytes that this object keeps on the heap. */
  public int heldBytes() {
    byte[] bytes = encoded;
    return bytes == null ? 0 : bytes.length;
  }

  /** Returns the hash that keys are made of. It is the same in every group, shard and release. */
  public long hash() {
    long known = hash;
    if (known == 0) {
      known = dictionary == null || encoded != null ? hashOf(encoded()) : dictionary.hash(id);
      HASH.setRelease(this, known);
    }
    return known;
  }

  /** Returns the 16 bytes under which TDB2's node index files this term. */
  public byte[] nodeKey() {
    byte[] key = nodeKey;
    if (key == null) {
      key = NodeKey.of(this);
      nodeKey = key;
    }
    return key;
  }

  /** Returns the id if this term came from that dictionary, and otherwise ABSENT. */
  @SuppressWarnings("ReferenceEquality")
  public long knownId(Dictionary in) {
    return dictionary == in ? id : Dictionary.ABSENT;
  }

  /**
   * Reads the term's kind.
   *
   * @throws QuadsieveException if the bytes are of no kind that this release knows
   */
  public Kind kind() {
    Kind known = dictionary == null ? null : dictionary.kind(id);
    return known != null ? known : TermFormat.kind(encoded());
  }

  /** Where in {@link #encoded()} the UTF-8 of the IRI, label or lexical form starts. */
  public int valueStart() {
    return TermFormat.valueStart(encoded());
  }

  public int valueEnd() {
    return TermFormat.textEnd(encoded(), TermFormat.FIRST_TEXT);
  }

  /** Where in {@link #encoded()} the language tag or datatype starts; empty if there is none. */
  public int qualifierStart() {
    int end = valueEnd();
    return encoded()[end] == 0 ? end : TermFormat.textStart(encoded(), end + 1);
  }

  public int qualifierEnd() {
    return encoded().length - TermFormat.END;
  }

  public String value() {
    return text(valueStart(), valueEnd());
  }

  public String qualifier() {
    return text(qualifierStart(), qualifierEnd());
  }

  /** The language tag without its direction; empty for any other kind of term. */
  public String language() {
    return kind() == Kind.TAGGED ? Tags.language(qualifier()) : "";
  }

  /** Returns {@code ltr}, {@code rtl} or the empty string. */
  public String direction() {
    return hasDirection() ? Tags.direction(qualifier()) : "";
  }

  public boolean hasDirection() {
    return kind() == Kind.TAGGED && Tags.hasDirection(encoded(), qualifierStart(), qualifierEnd());
  }

  public boolean isLiteral() {
    return kind().isLiteral();
  }

  /** Whether it is an IRI or a blank node, and so can be a subject or name a graph. */
  public boolean isResource() {
    Kind kind = kind();
    return kind == Kind.IRI || kind == Kind.BLANK;
  }

  /** The terms within a triple term, as {@link TripleText} lists them, or else this term alone. */
  public List<Term> leaves() {
    return kind() == Kind.TRIPLE ? TripleTerms.leaves(value()) : List.of(this);
  }

  /** Replaces each of the {@link #leaves}. */
  public Term mapLeaves(UnaryOperator<Term> mapping) {
    return kind() == Kind.TRIPLE
        ? ofLeaves(leaves().stream().map(mapping).toList())
        : mapping.apply(this);
  }

  public Node node() {
    Node decoded = node;
    if (decoded == null) {
      decoded =
          switch (kind()) {
            case IRI -> NodeFactory.createURI(value());
            case BLANK -> NodeFactory.createBlankNode(value());
            case STRING -> NodeFactory.createLiteralString(value());
            case TAGGED ->
                hasDirection()
                    ? NodeFactory.createLiteralDirLang(value(), language(), direction())
                    : NodeFactory.createLiteralLang(value(), qualifier());
            case TYPED -> typedNode(value(), qualifier());
            case TRIPLE -> TripleTerms.node(leaves());
          };
      if (longText == null) {
        node = decoded;
      }
    }
    return decoded;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public boolean equals(@Nullable Object other) {
    if (!(other instanceof Term that)) {
      return false;
    }
    if (dictionary != null && dictionary == that.dictionary) {
      return id == that.id;
    }
    return Arrays.equals(encoded(), that.encoded());
  }

  @Override
  public int hashCode() {
    return (int) hash();
  }

  @Override
  public String toString() {
    return NTriplesSpelling.UNESCAPED.spell(kind().onTheWire(), value(), qualifier());
  }

  @SuppressWarnings("NullAway") // A term without bytes has a dictionary.
  private byte[] read() {
    WeakReference<byte[]> lately = longText;
    byte[] bytes = lately == null ? null : lately.get();
    if (bytes == null) {
      bytes = dictionary.encoded(id);
      if (bytes.length > LONGEST_HELD) {
        longText = new WeakReference<>(bytes);
      } else {
        ENCODED.setRelease(this, bytes);
      }
    }
    return bytes;
  }

  private static String usualCase(String tag) {
    if (tag.length() == 2 && isLowerAscii(tag.charAt(0)) && isLowerAscii(tag.charAt(1))) {
      return tag;
    }
    String lower = tag.toLowerCase(Locale.ROOT);
    return Tags.of(LangTagX.formatLanguageTag(Tags.language(lower)), Tags.direction(lower));
  }

  private static boolean isLowerAscii(char letter) {
    return letter >= 'a' && letter <= 'z';
  }

  private static VarHandle field(String name, Class<?> type) {
    try {
      return MethodHandles.lookup().findVarHandle(Term.class, name, type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
  }

  private String text(int start, int end) {
    return new String(encoded(), start, end - start, UTF_8);
  }
}
