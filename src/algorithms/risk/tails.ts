import { sequence, sum } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { fraction } from '../contracts/option.js';

/** The scenarios that count, the costliest first. One of probability zero does not. */
export function worstFirst(costs: Float64Array, probabilities: Float64Array): number[] {
  return sequence(0, costs.length)
    .filter((s) => probabilities[s] > 0)
    .sort((a, b) => (costs[a] === costs[b] ? 0 : costs[b] - costs[a]));
}

/** VaR is the least cost that is exceeded with probability at most 1 - alpha, and CVaR the mean of that worst share. */
export function tailRisk(
  costs: Float64Array,
  probabilities: Float64Array,
  alpha: number,
): { valueAtRisk: number; conditionalValueAtRisk: number } {
  const tail = (1 - alpha) * sum(probabilities);
  let covered = 0;
  let weighted = 0;
  let valueAtRisk = NaN;
  for (const s of worstFirst(costs, probabilities)) {
    valueAtRisk = costs[s];
    if (covered < tail) weighted += Math.min(probabilities[s], tail - covered) * costs[s];
    if ((covered += probabilities[s]) > tail + TOLERANCES.probabilitySum) break;
  }
  return { valueAtRisk, conditionalValueAtRisk: weighted / tail };
}

export function mayExceed(probability: number, probabilities: Float64Array, alpha: number): boolean {
  return probability <= (1 - alpha) * sum(probabilities) + TOLERANCES.probabilitySum;
}

export const ALPHA = { ...fraction('level'), default: 0.95, help: 'the confidence level of VaR and CVaR' };
