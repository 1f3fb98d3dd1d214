package io.quadsieve.sparql.explain;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The plan of a query and the work of the sieve on it, made to be serialised as JSON.
 *
 * <p>The candidates are those that the query's own constants leave. While it runs, the terms that
 * joins pass along prune further.
 *
 * @param groups of all groups, those that some block may read
 * @param graphs of all named graphs, those that some block may read
 * @param plan the operators, one a line and indented
 * @param blocks the GRAPH blocks, and the triple patterns outside them
 * @param sieve every group, with what became of it
 */
public record Explanation(
    Count groups, Count graphs, String plan, List<Block> blocks, List<GroupOutcome> sieve) {

  /** How many there are, and how many are left. */
  public record Count(long total, long candidates) {
    Count plus(Count other) {
      return new Count(total + other.total, candidates + other.candidates);
    }
  }

  /** One part of the query that is pruned by itself. */
  public record Block(String pattern, Count groups, Count graphs, List<Branch> branches) {
    Block plus(Block other) {
      List<Branch> sums = new ArrayList<>();
      for (int i = 0; i < branches.size(); i++) {
        Branch branch = branches.get(i);
        sums.add(new Branch(branch.pattern, branch.dropped + other.branches.get(i).dropped));
      }
      return new Block(pattern, groups.plus(other.groups), graphs.plus(other.graphs), sums);
    }
  }

  /** A part of a block that need not match, and for how many candidate graphs it is dropped. */
  public record Branch(String pattern, long dropped) {}

  /**
   * One group.
   *
   * @param candidate whether its counting filters let some block through
   * @param dismissedBy for a group that is no candidate, the patterns that it cannot match
   */
  public record GroupOutcome(
      int shard,
      long id,
      long quads,
      long graphs,
      boolean candidate,
      long candidateGraphs,
      List<String> dismissedBy) {}

  /** Adds what another node says of the same query. */
  public Explanation plus(Explanation other) {
    List<Block> sums = new ArrayList<>();
    for (int i = 0; i < blocks.size(); i++) {
      sums.add(blocks.get(i).plus(other.blocks.get(i)));
    }
    List<GroupOutcome> all = new ArrayList<>(sieve);
    all.addAll(other.sieve);
    all.sort(Comparator.comparingInt(GroupOutcome::shard).thenComparingLong(GroupOutcome::id));
    return new Explanation(groups.plus(other.groups), graphs.plus(other.graphs), plan, sums, all);
  }
}
