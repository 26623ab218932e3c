import { TOLERANCES } from '../../../solver/tolerances.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import { mixedPoints, type Mixture } from '../dual/column-pool.js';
import type { DualStabilizer, DualStep, SearchState } from './dual-stabilizer.js';
import { PROXIMAL_BUNDLE } from './proximal-bundle.js';

/** Polyak's step converges for factors up to two. The factor grows after a rise, and shrinks faster otherwise. */
const STRIDE = { most: 2, growth: 1.1, shrinking: 0.8 };

/** The bundles' disagreement g, which is a supergradient of the dual function where the mixture is their optima. */
export function disagreement(mixture: Mixture, { sharing }: SearchState): Float64Array {
  return sharing.centered(mixedPoints(mixture, sharing.width));
}

/** The inner product of two tables with one row a bundle, weighted by probability. */
export function expectedProduct(left: Float64Array, right: Float64Array, { probabilities, width }: Sharing): number {
  return left.reduce((total, value, k) => total + probabilities[Math.floor(k / width)] * value * right[k], 0);
}

/**
 * from + stride (target - value) g / |g|^2, where g is the mixture's disagreement and the target lies `riseWanted`
 * above the best value. After an unbounded bundle there is no g, and the step goes halfway back.
 */
export function polyakStep(from: SearchState['center'], mixture: Mixture, state: SearchState): DualStep {
  const { latest, center, sharing, stride, riseWanted } = state;
  const promised = stride * riseWanted;
  if (latest.value === -Infinity) {
    return {
      mixture,
      promised,
      multipliers: latest.multipliers.map((value, k) => (value + center.multipliers[k]) / 2),
    };
  }
  const direction = disagreement(mixture, state);
  const squaredNorm = expectedProduct(direction, direction, sharing);
  if (!(squaredNorm > TOLERANCES.squaredDisagreement)) return { mixture, promised: 0, multipliers: from.multipliers };
  const length = (stride * (riseWanted + center.value - from.value)) / squaredNorm;
  return { mixture, promised, multipliers: from.multipliers.map((value, k) => value + length * direction[k]) };
}

/** The subgradient method, whose stride is the factor on Polyak's step. */
export const SUBGRADIENT: DualStabilizer = {
  ...PROXIMAL_BUNDLE,
  firstSize: () => 1,
  ownStep: (state) => polyakStep(state.latest, state.pool.bestOfEach(state.latest.multipliers), state),
  nextSize: (stride, { ratio }) =>
    ratio > 0 ? Math.min(STRIDE.most, STRIDE.growth * stride) : STRIDE.shrinking * stride,
};
