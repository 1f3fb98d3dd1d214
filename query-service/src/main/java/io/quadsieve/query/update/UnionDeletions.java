package io.quadsieve.query.update;

import io.quadsieve.core.QuadsieveException;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.RdfTerm;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Takes one operation's deletions that name no graph, where queries read the union of all graphs.
 * They apply to the unnamed graph, which a client may not expect. So this looks their triples up in
 * the named graphs, either to delete them there too or to warn. For one thread.
 */
final class UnionDeletions {
  static final String WARNING =
      "a DELETE without GRAPH left triples that lie only in named graphs; name the graph, or see"
          + " --delete-from-union";

  private static final int BATCH_TRIPLES = 1000;
  private static final int BATCH_CHARACTERS = 256 << 10;

  private final PendingReads reads;
  private final ChangeSet changes;
  private final boolean everywhere;
  private final Consumer<String> warnings;
  private final List<List<RdfTerm>> batch = new ArrayList<>();
  private final StringBuilder rows = new StringBuilder();
  private boolean warned;

  UnionDeletions(
      PendingReads reads, ChangeSet changes, boolean everywhere, Consumer<String> warnings) {
    this.reads = reads;
    this.changes = changes;
    this.everywhere = everywhere;
    this.warnings = warnings;
  }

  void delete(RdfTerm subject, RdfTerm predicate, RdfTerm object) {
    changes.retract(GraphKey.UNNAMED, subject, predicate, object);
    if (warned) {
      return;
    }
    List<RdfTerm> triple = List.of(subject, predicate, object);
    rows.append('(').append(batch.size());
    triple.forEach(term -> rows.append(' ').append(spell(term)));
    rows.append(")\n");
    batch.add(triple);
    if (batch.size() == BATCH_TRIPLES || rows.length() > BATCH_CHARACTERS) {
      lookUp();
    }
  }

  /** Looks up the triples that are still waiting. */
  void lookUp() {
    if (batch.isEmpty()) {
      return;
    }
    String values = "VALUES (?row ?s ?p ?o) {\n" + rows + "} GRAPH ?g { ?s ?p ?o } ";
    if (everywhere) {
      reads.dependOn(ReadScope.everything());
      reads.select(
          "SELECT ?row ?g { " + values + "}",
          GraphKey.UNNAMED,
          row -> {
            List<RdfTerm> triple =
                batch.get(Integer.parseInt(Objects.requireNonNull(row[0]).value()));
            changes.retract(WireTerms.key(row[1]), triple.get(0), triple.get(1), triple.get(2));
            return true;
          });
    } else {
      warnIfOnlyNamed(values);
    }
    batch.clear();
    rows.setLength(0);
  }

  private void warnIfOnlyNamed(String inNamedGraphs) {
    try {
      reads.select(
          "SELECT ?row { " + inNamedGraphs + "FILTER NOT EXISTS { ?s ?p ?o } } LIMIT 1",
          GraphKey.UNNAMED,
          row -> {
            warn(WARNING);
            return false;
          });
    } catch (QuadsieveException e) {
      // The deletion itself needs no other shard.
      warn("a DELETE without GRAPH may have left triples in named graphs: " + e.getMessage());
    }
  }

  private void warn(String warning) {
    warnings.accept(warning);
    warned = true;
  }

  /** ARQ's grammar reads {@code <_:label>} as the stored blank node. */
  private static String spell(RdfTerm term) {
    return switch (term.kind()) {
      case IRI -> "<" + term.value() + ">";
      case BLANK -> "<_:" + term.value() + ">";
      case STRING -> quote(term.value());
      case TAGGED -> quote(term.value()) + "@" + term.qualifier();
      case TYPED -> quote(term.value()) + "^^<" + term.qualifier() + ">";
    };
  }

  private static String quote(String text) {
    return '"'
        + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n").replace("\r", "\\r")
        + '"';
  }
}
