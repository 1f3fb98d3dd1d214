package io.quadsieve.sparql.pass;

import io.quadsieve.sparql.dataset.DatasetDescription;
import io.quadsieve.sparql.plan.Variables;

/**
 * What the passes know besides the plan. None of it is data, so a query gets the same plan on every
 * node and the plan can be kept.
 *
 * @param distributed whether some shards are on other nodes
 */
public record Planning(Variables variables, DatasetDescription dataset, boolean distributed) {}
