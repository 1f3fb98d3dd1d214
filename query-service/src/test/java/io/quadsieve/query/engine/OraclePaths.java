package io.quadsieve.query.engine;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.sparql.path.P_Alt;
import org.apache.jena.sparql.path.P_Inverse;
import org.apache.jena.sparql.path.P_Link;
import org.apache.jena.sparql.path.P_NegPropSet;
import org.apache.jena.sparql.path.P_OneOrMore1;
import org.apache.jena.sparql.path.P_Path1;
import org.apache.jena.sparql.path.P_Seq;
import org.apache.jena.sparql.path.P_ZeroOrOne;
import org.apache.jena.sparql.path.Path;

/** Property paths, word for word from section 18.4 of the standard. Null stands for a variable. */
record OraclePaths(Graph graph, Runnable eachStep) {
  record Pair(Node start, Node end) {
    Pair reversed() {
      return new Pair(end, start);
    }
  }

  List<Pair> evaluate(Node start, Path path, Node end) {
    if (path instanceof P_Link link) {
      return triples(start, link.getNode(), end).map(OraclePaths::pair).toList();
    }
    if (path instanceof P_Inverse inverse) {
      return evaluate(end, inverse.getSubPath(), start).stream().map(Pair::reversed).toList();
    }
    List<Pair> pairs = new ArrayList<>();
    if (path instanceof P_Alt choice) {
      pairs.addAll(evaluate(start, choice.getLeft(), end));
      pairs.addAll(evaluate(start, choice.getRight(), end));
    } else if (path instanceof P_Seq sequence) {
      Map<Node, List<Pair>> seconds =
          evaluate(null, sequence.getRight(), end).stream()
              .collect(Collectors.groupingBy(Pair::start));
      for (Pair first : evaluate(start, sequence.getLeft(), null)) {
        for (Pair second : seconds.getOrDefault(first.end(), List.of())) {
          eachStep.run();
          pairs.add(new Pair(first.start(), second.end()));
        }
      }
    } else if (path instanceof P_NegPropSet negated) {
      otherThan(start, negated.getFwdNodes(), end).forEach(pairs::add);
      otherThan(end, negated.getBwdNodes(), start).map(Pair::reversed).forEach(pairs::add);
    } else {
      pairs.addAll(closure(start, (P_Path1) path, end));
    }
    return pairs;
  }

  private List<Pair> closure(Node start, P_Path1 path, Node end) {
    if (start == null && end != null) {
      return reach(end, path, new P_Inverse(path.getSubPath())).stream()
          .map(node -> new Pair(node, end))
          .toList();
    }
    Stream<Node> starts =
        start != null
            ? Stream.of(start)
            : graph.stream()
                .flatMap(triple -> Stream.of(triple.getSubject(), triple.getObject()))
                .distinct();
    return starts
        .flatMap(
            from -> reach(from, path, path.getSubPath()).stream().map(node -> new Pair(from, node)))
        .filter(pair -> end == null || end.equals(pair.end()))
        .toList();
  }

  private Set<Node> reach(Node start, P_Path1 closure, Path step) {
    Set<Node> reached = new LinkedHashSet<>();
    Deque<Node> pending = new ArrayDeque<>(List.of(start));
    while (!pending.isEmpty()) {
      for (Pair pair : evaluate(pending.pop(), step, null)) {
        if (reached.add(pair.end()) && !(closure instanceof P_ZeroOrOne)) {
          pending.add(pair.end());
        }
      }
    }
    if (!(closure instanceof P_OneOrMore1)) {
      reached.add(start);
    }
    return reached;
  }

  private Stream<Pair> otherThan(Node start, List<Node> excluded, Node end) {
    return triples(start, null, end)
        .filter(triple -> !excluded.isEmpty() && !excluded.contains(triple.getPredicate()))
        .map(OraclePaths::pair);
  }

  private Stream<Triple> triples(Node subject, Node predicate, Node object) {
    List<Triple> found = graph.find(subject, predicate, object).toList();
    found.forEach(triple -> eachStep.run());
    return found.stream();
  }

  private static Pair pair(Triple triple) {
    return new Pair(triple.getSubject(), triple.getObject());
  }
}
