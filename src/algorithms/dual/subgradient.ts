import { mixedPoints } from '../bundles/column-pool.js';
import { centered } from '../bundles/probabilities.js';
import type { DualSearch, DualStep, SearchState } from './dual-search.js';
import { proximalStep } from './proximal-bundle.js';

/** Polyak's step converges for factors up to two. The factor grows after a rise, and shrinks faster otherwise. */
const STRIDE = { most: 2, growth: 1.1, shrinking: 0.8 };
/** Bundles whose squared disagreement is below this differ only by rounding. */
const AGREEMENT = 1e-18;

/**
 * multipliers + stride (target - value) g / |g|^2, where g is the bundles' disagreement and the target lies
 * `riseWanted` above the best value. After an unbounded bundle there is no g, and the step goes halfway back.
 */
function polyakStep({ latest, center, pool, probabilities, stride, riseWanted }: SearchState): DualStep {
  const mixture = pool.bestOfEach(latest.multipliers);
  const promised = stride * riseWanted;
  if (latest.value === -Infinity) {
    return {
      mixture,
      promised,
      multipliers: latest.multipliers.map((value, k) => (value + center.multipliers[k]) / 2),
    };
  }
  const width = latest.multipliers.length / probabilities.length;
  const direction = centered(mixedPoints(mixture, width), probabilities);
  const squaredNorm = direction.reduce((total, g, k) => total + probabilities[Math.floor(k / width)] * g * g, 0);
  if (!(squaredNorm > AGREEMENT)) return { mixture, promised: 0, multipliers: latest.multipliers };
  const length = (stride * (riseWanted + center.value - latest.value)) / squaredNorm;
  return { mixture, promised, multipliers: latest.multipliers.map((value, k) => value + length * direction[k]) };
}

/** The subgradient method, whose stride is the factor on Polyak's step. */
export const SUBGRADIENT: DualSearch = {
  initialStride: 1,
  masterStep: proximalStep,
  ownStep: polyakStep,
  nextStride: (stride, ratio) =>
    ratio > 0 ? Math.min(STRIDE.most, STRIDE.growth * stride) : STRIDE.shrinking * stride,
};
