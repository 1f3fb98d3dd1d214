package io.quadsieve.query.plan;

import io.quadsieve.query.runtime.Leaf;
import io.quadsieve.query.runtime.Names;
import io.quadsieve.query.runtime.Operator;
import io.quadsieve.sparql.syntax.Guard;
import java.util.List;
import org.apache.jena.sparql.core.Var;
import org.jspecify.annotations.Nullable;

/**
 * A query, ready to run. Planning reads no data, so the same query gives the same plan anywhere.
 *
 * @param variables those that the query's form reads from each solution
 * @param slots where they stand in a row
 * @param uses for each slot of a row, how often the query mentions its variable
 * @param statements for DESCRIBE only
 */
public record Plan(
    Operator root,
    List<Var> variables,
    int[] slots,
    int[] uses,
    Names names,
    @Nullable Statements statements) {
  /** Numbered alike on every node. */
  public List<Leaf> leaves() {
    return Guard.call(
        () -> Leaf.in(statements == null ? List.of(root) : List.of(root, statements.operator())));
  }

  /** Finds the dataset's triples; the slots are those of subject, predicate and object. */
  public record Statements(Operator operator, int[] slots) {}
}
