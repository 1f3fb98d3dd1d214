package io.quadsieve.sparql.dataset;

/** Which filters a query consults. Answers never depend on it. */
public enum FilterLevel {
  NONE,
  /** The counting filters of groups. */
  GROUP,
  /** Those, and the filter of each graph. */
  BOTH
}
