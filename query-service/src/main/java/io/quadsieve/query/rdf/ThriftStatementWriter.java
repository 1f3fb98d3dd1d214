package io.quadsieve.query.rdf;

import io.quadsieve.core.term.Term;
import java.io.OutputStream;
import org.apache.jena.datatypes.BaseDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.system.StreamRDF;
import org.apache.jena.riot.system.StreamRDFWriter;
import org.apache.jena.sparql.core.Quad;
import org.jspecify.annotations.Nullable;

/** RDF Thrift, through Jena's writer. */
final class ThriftStatementWriter implements StatementWriter {
  private final StreamRDF out;

  ThriftStatementWriter(OutputStream stream) {
    out = StreamRDFWriter.getWriterStream(stream, Lang.RDFTHRIFT);
    out.start();
  }

  @Override
  public void write(@Nullable Term graph, Term subject, Term predicate, Term object) {
    // With a datatype that it does not know, Jena leaves the value alone.
    Node value =
        object.kind() == Term.Kind.TYPED
            ? NodeFactory.createLiteralDT(object.value(), new BaseDatatype(object.qualifier()))
            : object.node();
    if (graph == null) {
      out.triple(Triple.create(subject.node(), predicate.node(), value));
    } else {
      out.quad(Quad.create(graph.node(), subject.node(), predicate.node(), value));
    }
  }

  @Override
  public void finish() {
    out.finish();
  }
}
