import { sum } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { NestedRisk } from '../contracts/settings.js';
import { worstFirst } from './measures.js';

/** The weights under which the expectation of these costs is their risk. They sum to what the probabilities do. */
export function riskWeights(
  costs: Float64Array,
  probabilities: Float64Array,
  risk: NestedRisk | undefined,
): Float64Array {
  if (!risk) return probabilities;
  const { alpha, weight } = risk;
  const weights = probabilities.map((probability) => (1 - weight) * probability);
  let tail = (1 - alpha) * sum(probabilities);
  for (const branch of worstFirst(costs, probabilities)) {
    if (tail <= TOLERANCES.noise * probabilities[branch]) break;
    const share = Math.min(probabilities[branch], tail);
    weights[branch] += (weight * share) / (1 - alpha);
    tail -= share;
  }
  return weights;
}

/** A branch without weight counts for nothing, whatever its cost. */
export function weighted(costs: Float64Array, weights: Float64Array): number {
  let total = 0;
  for (let branch = 0; branch < costs.length; branch++)
    if (weights[branch] > 0) total += weights[branch] * costs[branch];
  return total;
}

/** A branch outside the tail then counts for nothing, even if its cost falls without limit. */
export function countsOnlyTails(risk: NestedRisk | undefined): boolean {
  return risk?.weight === 1;
}
