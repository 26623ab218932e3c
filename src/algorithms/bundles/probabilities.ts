import { scenarioProbability, type Distribution } from '../../model/distribution.js';
import { sum } from '../../model/vectors.js';
import { scenariosOfGroup, type Layout } from '../shared/layout.js';

/** No bundle's probability is below this share of the average, since its costs are divided by it. */
const LIGHTEST = 0.05;

/**
 * Each bundle's probability w, made positive and summing to one. With
 *   f[b](x) = c'x + (the sum of p(s) Q(s, x) over bundle b) / w[b],
 * the objective is the sum of w[b] f[b] whatever w is. So the scenarios' probabilities count as written even if they
 * do not sum to one, and a bundle whose scenarios have probability zero keeps its constraints.
 */
export function bundleProbabilities(distribution: Distribution, layout: Layout): Float64Array {
  const written = new Float64Array(layout.groups).map((_, bundle) => {
    const [from, to] = scenariosOfGroup(layout, bundle);
    let total = 0;
    for (let scenario = from; scenario < to; scenario++) total += scenarioProbability(distribution, scenario);
    return Math.max(total, LIGHTEST / layout.groups);
  });
  const total = sum(written);
  return written.map((probability) => probability / total);
}

/** The weighted mean of a table with one row a bundle. */
export function weightedMean(table: Float64Array, probabilities: Float64Array): Float64Array {
  const width = table.length / probabilities.length;
  const mean = new Float64Array(width);
  for (let b = 0; b < probabilities.length; b++)
    for (let j = 0; j < width; j++) mean[j] += probabilities[b] * table[b * width + j];
  return mean;
}

/** Multipliers prove a bound only if their weighted mean is zero. */
export function centered(table: Float64Array, probabilities: Float64Array): Float64Array {
  const mean = weightedMean(table, probabilities);
  return table.map((value, k) => value - mean[k % mean.length]);
}
