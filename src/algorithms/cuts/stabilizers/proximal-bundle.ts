import { GROWTH, type DualStabilizer } from './dual-stabilizer.js';
import { GOOD_RATIO } from './trust-region.js';

/** The master is solved to this share of the rise that is of interest. */
const MASTER_ACCURACY = 0.01;
/** The stride shrinks gently after a step that has lost ground, since the new columns already mend the model. */
const SHRINKING = 0.7;

/**
 * The proximal bundle method, whose step size follows how well the model predicts (Kiwiel). With a stride of one, a
 * typical disagreement moves a multiplier by its column's cost.
 */
export const PROXIMAL_BUNDLE: DualStabilizer = {
  firstSize: () => 5,
  nextSize: (stride, { ratio }) => stride * (ratio > GOOD_RATIO ? GROWTH.good : ratio < 0 ? SHRINKING : 1),
  widened: (stride) => GROWTH.widened * stride,
  step: (stride, { costs, spreads, allowance }) => ({
    solver: 'interior',
    steps: costs.map((cost, j) => (stride * cost) / spreads[j]),
    tolerance: MASTER_ACCURACY * allowance,
  }),
};
