package io.quadsieve.query.service;

import io.quadsieve.core.Fault;
import io.quadsieve.core.QuadsieveException;
import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.budget.Budget;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TableFunction;
import java.net.URI;
import java.util.List;
import java.util.function.Predicate;
import org.apache.jena.graph.Node;
import org.apache.jena.query.Query;
import org.apache.jena.query.Syntax;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.syntax.ElementService;
import org.jspecify.annotations.Nullable;

/** A pattern that another endpoint evaluates, whole and by itself. */
final class Service implements TableFunction {
  /** Nothing is known of the size. */
  private static final double GUESS = 100;

  private final URI endpoint;
  private final String query;
  private final boolean silent;
  private final List<Var> variables;
  private final int[] slots;
  private final ServiceClient client;

  /** Throws at once if the endpoint is not allowed, even under SILENT. */
  Service(ElementService element, List<Var> variables, int[] slots, ServiceClient client) {
    if (!element.getServiceNode().isURI()) {
      throw new QuadsieveException(Fault.FORBIDDEN, "SERVICE needs an IRI, not a variable");
    }
    endpoint = client.allow(element.getServiceNode().getURI());
    Query select = new Query();
    select.setQuerySelectType();
    select.setQueryResultStar(true);
    select.setQueryPattern(element.getElement());
    query = select.serialize(Syntax.syntaxSPARQL_11);
    silent = element.getSilent();
    this.variables = variables;
    this.slots = slots;
    this.client = client;
  }

  @Override
  public void call(@Nullable Term[] given, Budget budget, Predicate<@Nullable Term[]> sink) {
    List<Binding> rows;
    try {
      rows = client.select(endpoint, query, budget);
    } catch (QuadsieveException e) {
      if (!silent || e.fault() != Fault.UNAVAILABLE) {
        throw e;
      }
      rows = List.of(BindingFactory.empty());
    }
    @Nullable Term[] values = new Term[slots.length];
    for (Binding row : rows) {
      for (int i = 0; i < slots.length; i++) {
        Node node = row.get(variables.get(i));
        values[i] = node == null ? null : Term.of(node);
      }
      if (!sink.test(values)) {
        return;
      }
    }
  }

  @Override
  public int[] slots() {
    return slots;
  }

  @Override
  public Slots certain() {
    return Slots.NONE;
  }

  @Override
  public boolean takesArguments() {
    return false;
  }

  @Override
  public double estimate(@Nullable Term[] given) {
    return GUESS;
  }

  @Override
  public String describe() {
    return "service <" + endpoint + ">";
  }
}
