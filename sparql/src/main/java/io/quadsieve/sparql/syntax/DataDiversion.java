package io.quadsieve.sparql.syntax;

import java.util.function.Consumer;
import org.apache.jena.atlas.lib.Sink;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.modify.UpdateRequestSink;
import org.apache.jena.sparql.modify.request.QuadDataAcc;
import org.apache.jena.sparql.modify.request.QuadDataAccSink;
import org.apache.jena.sparql.modify.request.UpdateDataDelete;
import org.apache.jena.sparql.modify.request.UpdateDataInsert;
import org.apache.jena.update.Update;

/** Gathers a request's operations, but hands the quads of their data to a listener. */
final class DataDiversion extends UpdateRequestSink {
  private final ParsedUpdate request;
  private final ParsedUpdate.Listener listener;
  private boolean inData;

  DataDiversion(ParsedUpdate request, ParsedUpdate.Listener listener) {
    super(request);
    this.request = request;
    this.listener = listener;
  }

  void tokenRead() {
    if (!inData) {
      listener.tokenKept();
    }
  }

  @Override
  public QuadDataAccSink createInsertDataSink() {
    return divert(new UpdateDataInsert(new QuadDataAcc()));
  }

  @Override
  public QuadDataAccSink createDeleteDataSink() {
    return divert(new UpdateDataDelete(new QuadDataAcc()));
  }

  private QuadDataAccSink divert(Update empty) {
    Consumer<Quad> data =
        listener.dataOf(request.getOperations().size(), empty instanceof UpdateDataInsert);
    send(empty);
    inData = true;
    return new QuadDataAccSink(
        new Sink<>() {
          @Override
          public void send(Quad quad) {
            data.accept(quad);
          }

          @Override
          public void flush() {}

          @Override
          public void close() {
            inData = false;
          }
        });
  }
}
