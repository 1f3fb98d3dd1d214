package io.quadsieve.bench.workload;

import java.util.ArrayList;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.sparql.algebra.Algebra;
import org.apache.jena.sparql.algebra.OpVisitorBase;
import org.apache.jena.sparql.algebra.op.OpBGP;
import org.apache.jena.sparql.algebra.op.OpPath;
import org.apache.jena.sparql.algebra.walker.Walker;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.ExprTransformCopy;
import org.apache.jena.sparql.path.P_NegPropSet;
import org.apache.jena.sparql.path.P_Path0;
import org.apache.jena.sparql.path.P_Path1;
import org.apache.jena.sparql.path.P_Path2;
import org.apache.jena.sparql.path.Path;
import org.apache.jena.sparql.syntax.Element;
import org.apache.jena.sparql.syntax.ElementGroup;
import org.apache.jena.sparql.syntax.ElementNamedGraph;
import org.apache.jena.sparql.syntax.syntaxtransform.ElementTransformCopyBase;
import org.apache.jena.sparql.syntax.syntaxtransform.ElementTransformer;

/** Takes a query apart, and writes it in other ways. */
public final class QueryShapes {
  private QueryShapes() {}

  /** The query without its GRAPH keywords, so that its patterns match the union of all graphs. */
  public static NamedQuery outsideGraph(NamedQuery query) {
    return new NamedQuery(query.name(), withoutGraphs(query).serialize(), query.repeats());
  }

  /** The same patterns within one GRAPH block, whose variable is not part of the answer. */
  public static NamedQuery insideGraph(NamedQuery query) {
    Query parsed = withoutGraphs(query);
    ElementGroup pattern = new ElementGroup();
    pattern.addElement(new ElementNamedGraph(Var.alloc("oneGraph"), parsed.getQueryPattern()));
    parsed.setQueryPattern(pattern);
    return new NamedQuery(query.name(), parsed.serialize(), query.repeats());
  }

  /** Each triple pattern and each step of a path, with ?s, ?p and ?o for its variables. */
  public static List<String> patterns(NamedQuery query) {
    List<String> patterns = new ArrayList<>();
    Walker.walk(
        Algebra.compile(QueryFactory.create(query.text())),
        new OpVisitorBase() {
          @Override
          public void visit(OpBGP block) {
            for (Triple triple : block.getPattern()) {
              patterns.add(
                  String.join(
                      " ",
                      spell(triple.getSubject(), "?s"),
                      spell(triple.getPredicate(), "?p"),
                      spell(triple.getObject(), "?o")));
            }
          }

          @Override
          public void visit(OpPath path) {
            addSteps(path.getTriplePath().getPath(), patterns);
          }
        });
    return patterns;
  }

  private static void addSteps(Path path, List<String> patterns) {
    if (path instanceof P_Path0 link) {
      patterns.add("?s " + spell(link.getNode(), "?p") + " ?o");
    } else if (path instanceof P_Path1 repeated) {
      addSteps(repeated.getSubPath(), patterns);
    } else if (path instanceof P_Path2 pair) {
      addSteps(pair.getLeft(), patterns);
      addSteps(pair.getRight(), patterns);
    } else if (path instanceof P_NegPropSet) {
      patterns.add("?s ?p ?o");
    }
  }

  private static String spell(Node node, String variable) {
    return node.isVariable() ? variable : NodeFmtLib.strNT(node);
  }

  private static Query withoutGraphs(NamedQuery query) {
    Query parsed = QueryFactory.create(query.text());
    // This fixes the columns of SELECT *, which the new variable would otherwise join.
    if (parsed.isSelectType() && !parsed.getProjectVars().isEmpty()) {
      parsed.setQueryResultStar(false);
    }
    parsed.setQueryPattern(
        ElementTransformer.transform(
            parsed.getQueryPattern(),
            new ElementTransformCopyBase() {
              @Override
              public Element transform(ElementNamedGraph block, Node graph, Element body) {
                return body;
              }
            },
            new ExprTransformCopy()));
    return parsed;
  }
}
