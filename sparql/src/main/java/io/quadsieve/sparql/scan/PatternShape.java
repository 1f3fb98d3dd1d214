package io.quadsieve.sparql.scan;

import io.quadsieve.core.term.Term;
import io.quadsieve.sparql.plan.Position;
import io.quadsieve.sparql.plan.Slots;
import io.quadsieve.sparql.plan.TriplePattern;
import io.quadsieve.sparql.runtime.Computation;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A basic graph pattern laid out for {@link PatternSearch}. Its variables are numbered from 0, and
 * place {@code 3 * pattern + k} is the subject, predicate or object of a pattern.
 */
final class PatternShape {
  final int patterns;

  /** For each variable, its slot in the row. */
  final int[] slots;

  /** For each place, its variable, or -1. */
  final int[] variables;

  final @Nullable Term[] constants;

  /** For each variable, the number of places that it stands in. */
  final int[] occurrences;

  /** For each variable, the patterns that it stands in. */
  final int[][] patternsOf;

  /** For each variable, whether a filter reads it. */
  final boolean[] filtered;

  final Computation[] filters;
  final int[][] filterVariables;

  PatternShape(List<TriplePattern> triples, List<Computation> conditions) {
    patterns = triples.size();
    slots = Slots.union(triples, TriplePattern::slots).toArray();
    variables = new int[3 * patterns];
    constants = new Term[3 * patterns];
    occurrences = new int[slots.length];
    BitSet[] members = new BitSet[slots.length];
    Arrays.setAll(members, unused -> new BitSet());
    for (int place = 0; place < variables.length; place++) {
      Position position = triples.get(place / 3).at(place % 3);
      constants[place] = position.constant();
      int variable = position.slot() < 0 ? -1 : Arrays.binarySearch(slots, position.slot());
      variables[place] = variable;
      if (variable >= 0) {
        occurrences[variable]++;
        members[variable].set(place / 3);
      }
    }
    patternsOf = new int[slots.length][];
    Arrays.setAll(patternsOf, variable -> members[variable].stream().toArray());
    filters = conditions.toArray(new Computation[0]);
    filtered = new boolean[slots.length];
    filterVariables = new int[filters.length][];
    for (int i = 0; i < filters.length; i++) {
      int[] read = filters[i].slots().toArray();
      for (int k = 0; k < read.length; k++) {
        read[k] = Arrays.binarySearch(slots, read[k]);
        filtered[read[k]] = true;
      }
      filterVariables[i] = read;
    }
  }
}
