import type { Priced } from '../bundles/pricing.js';
import { centered } from '../bundles/probabilities.js';
import type { DualSearch } from './dual-search.js';

/** The subgradient method, whose stride is the factor on Polyak's step. */
export const SUBGRADIENT: DualSearch = {
  initialStride: 1,
  nextStride: (stride, ratio) => (ratio > 0 ? Math.min(2, 1.1 * stride) : 0.8 * stride),
};

/** Moves along the bundles' disagreement, as far as would raise a linear dual function by `rise`. */
export function subgradientStep(
  { multipliers }: Priced,
  points: Float64Array,
  weights: Float64Array,
  rise: number,
): Float64Array {
  const width = points.length / weights.length;
  const direction = centered(points, weights);
  const squaredNorm = direction.reduce((total, value, k) => total + weights[Math.floor(k / width)] * value * value, 0);
  return squaredNorm > 1e-18 ? multipliers.map((value, k) => value + (rise / squaredNorm) * direction[k]) : multipliers;
}
