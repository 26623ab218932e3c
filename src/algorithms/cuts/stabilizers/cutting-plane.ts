import { GROWTH, type DualStabilizer } from './dual-stabilizer.js';
import { GOOD_RATIO } from './trust-region.js';

/** Kelley's method, by the simplex method. A box keeps the master bounded, and grows whenever it is in the way. */
export const CUTTING_PLANE: DualStabilizer = {
  firstSize: () => 1,
  nextSize: (stride, { ratio }) => (ratio > GOOD_RATIO ? GROWTH.good * stride : stride),
  widened: (stride) => GROWTH.widened * stride,
  step: (stride, { costs }) => ({ solver: 'simplex', steps: costs.map((cost) => stride * cost), tolerance: 0 }),
};
