package io.quadsieve.query.update;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.ingest.change.Terms;
import io.quadsieve.ingest.parse.RefusedInputException;
import io.quadsieve.query.engine.Execution;
import io.quadsieve.query.engine.QueryEngine;
import io.quadsieve.schemas.GraphKey;
import io.quadsieve.schemas.Operation;
import io.quadsieve.sparql.syntax.ParsedUpdate;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.modify.request.Target;
import org.apache.jena.sparql.modify.request.UpdateAdd;
import org.apache.jena.sparql.modify.request.UpdateBinaryOp;
import org.apache.jena.sparql.modify.request.UpdateCreate;
import org.apache.jena.sparql.modify.request.UpdateData;
import org.apache.jena.sparql.modify.request.UpdateDataDelete;
import org.apache.jena.sparql.modify.request.UpdateDeleteWhere;
import org.apache.jena.sparql.modify.request.UpdateDropClear;
import org.apache.jena.sparql.modify.request.UpdateLoad;
import org.apache.jena.sparql.modify.request.UpdateModify;
import org.apache.jena.sparql.modify.request.UpdateMove;
import org.apache.jena.update.Update;
import org.apache.jena.update.UpdateRequest;

/** Works out the changes that update operations make, without sending any. */
final class Evaluation {
  private final DatasetWriter writer;
  private final QueryEngine engine;
  private final Loader loader;

  Evaluation(DatasetWriter writer, QueryEngine engine, Loader loader) {
    this.writer = writer;
    this.engine = engine;
    this.loader = loader;
  }

  /** Refuses what is sure to fail, whatever the data. */
  void validate(Update operation) {
    if (operation instanceof UpdateData data) {
      for (Quad quad : data.getQuads()) {
        Terms.graph(quad.getGraph());
        Terms.requireTriple(Terms.of(quad.getSubject()), Terms.of(quad.getPredicate()));
        Terms.of(quad.getObject());
      }
    } else if (operation instanceof UpdateModify modify) {
      Modification.of(modify).validate();
    } else if (operation instanceof UpdateLoad load) {
      Terms.graph(load.getDest());
      if (!load.isSilent()) {
        loader.requireAllowed(load.getSource());
      }
    } else if (operation instanceof UpdateBinaryOp transfer) {
      Terms.graph(graph(transfer.getSrc()));
      Terms.graph(graph(transfer.getDest()));
    } else if (operation instanceof UpdateDropClear drop && drop.isOneGraph()) {
      Terms.graph(drop.getGraph());
    }
  }

  /** Evaluates one operation, or several that hold only data. The caller closes the result. */
  ChangeSet changes(List<Update> step, UpdateRequest request) {
    Update first = step.get(0);
    ChangeSet changes = writer.newChangeSet(operation(first));
    boolean filled = false;
    try {
      for (Update operation : step) {
        evaluate(operation, request, changes);
      }
      filled = true;
      return changes;
    } catch (QuadsieveException | RefusedInputException e) {
      if (first instanceof UpdateLoad load && load.isSilent()) {
        return writer.newChangeSet(Operation.ADD);
      }
      throw e;
    } finally {
      if (!filled) {
        changes.close();
      }
    }
  }

  private static Operation operation(Update first) {
    if (first instanceof UpdateBinaryOp) {
      return first instanceof UpdateAdd ? Operation.ADD : Operation.REPLACE;
    }
    boolean deletes =
        first instanceof UpdateDataDelete
            || first instanceof UpdateDeleteWhere
            || (first instanceof UpdateModify modify && !modify.getDeleteQuads().isEmpty());
    return deletes ? Operation.PATCH : Operation.ADD;
  }

  private void evaluate(Update operation, UpdateRequest request, ChangeSet changes) {
    if (operation instanceof UpdateDataDelete delete) {
      delete.getQuads().forEach(quad -> changes.retract(quad.getGraph(), quad.asTriple()));
    } else if (operation instanceof UpdateData insert) {
      insert.getQuads().forEach(quad -> changes.add(quad.getGraph(), quad.asTriple()));
    } else if (operation instanceof UpdateLoad load) {
      loader.load(load.getSource(), Terms.graph(load.getDest()), changes);
    } else if (operation instanceof UpdateDropClear drop) {
      drop(drop.getTarget(), changes);
    } else if (operation instanceof UpdateCreate create) {
      create(create);
    } else if (operation instanceof UpdateBinaryOp transfer) {
      transfer(transfer, changes);
    } else {
      writer.catchUp();
      UpdateModify modify =
          operation instanceof UpdateDeleteWhere delete
              ? Modification.longForm(delete)
              : (UpdateModify) operation;
      Modification.of(modify).evaluate(engine, ((ParsedUpdate) request).where(operation), changes);
    }
  }

  /** Empty graphs do not exist, so CLEAR is DROP, and neither minds an absent graph. */
  private void drop(Target target, ChangeSet changes) {
    if (target.isOneNamedGraph() || target.isDefault()) {
      changes.drop(Terms.graph(graph(target)));
      return;
    }
    writer.catchUp();
    engine.graphNames().forEach(name -> changes.drop(Terms.graph(name)));
    if (target.isAll()) {
      changes.drop(GraphKey.UNNAMED);
    }
  }

  private void create(UpdateCreate create) {
    if (!create.isSilent()) {
      writer.catchUp();
      if (engine.hasGraph(create.getGraph())) {
        throw new QuadsieveException(
            Fault.BAD_INPUT, "the graph <" + create.getGraph() + "> exists already");
      }
    }
  }

  private void transfer(UpdateBinaryOp operation, ChangeSet changes) {
    Node source = graph(operation.getSrc());
    Node destination = graph(operation.getDest());
    if (Terms.graph(source).equals(Terms.graph(destination))) {
      return;
    }
    writer.catchUp();
    if (!Quad.isDefaultGraph(source) && !engine.hasGraph(source)) {
      if (operation.isSilent()) {
        return;
      }
      throw new QuadsieveException(Fault.BAD_INPUT, "there is no graph <" + source + ">");
    }
    changes.open(Terms.graph(destination));
    try (Execution execution = engine.graph(source)) {
      execution.triples(triple -> changes.add(destination, triple));
    }
    if (operation instanceof UpdateMove) {
      // A failure between the two must leave the triples twice, not nowhere.
      changes.dropAfterwards(Terms.graph(source));
    }
  }

  private static Node graph(Target target) {
    return target.isDefault() ? Quad.defaultGraphIRI : target.getGraph();
  }
}
