import { power, square } from '../../../../model/exact.js';
import { sum, type Numbers } from '../../../../model/vectors.js';
import type { PolicyEstimate } from '../../../contracts/outbox.js';

/** The normal quantile at 97.5%, and the terms in 1 / degrees of freedom that lead from it to Student's (Fisher's expansion). */
const QUANTILE_TERMS = [1.959964, 2.372271, 2.822499, 2.55585, 1.589534];

/** The mean of independent costs, with its 95% interval. Nothing, if they are fewer than two or one is infinite. */
export function estimateOf(costs: Numbers): PolicyEstimate | undefined {
  const paths = costs.length;
  const mean = sum(costs) / paths;
  if (paths < 2 || !Number.isFinite(mean)) return undefined;
  const variance = sum(Array.from(costs, (cost) => square(cost - mean))) / (paths - 1);
  const quantile = sum(QUANTILE_TERMS.map((term, k) => term / power(paths - 1, k)));
  const margin = quantile * Math.sqrt(variance / paths);
  return { mean, low: mean - margin, high: mean + margin };
}
