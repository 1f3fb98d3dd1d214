package io.quadsieve.bench.compare;

/** What can be measured beyond loading, first runs and warm times, which always are. */
enum Phase {
  /** Nothing further. */
  QUERIES,
  /** quadsieve, with the triple patterns in other orders. */
  SHUFFLED,
  /** Every system, with a text that it has not seen before at each run. */
  UNSEEN,
  /** Every system, with several clients at once. */
  CLIENTS,
  /** Every system, under a stream of replaces. */
  WRITES,
  /** quadsieve, on a tenth of the data. */
  SCALE,
  /** quadsieve, with fewer filters and without LSH. It runs five servers at once. */
  ABLATION
}
