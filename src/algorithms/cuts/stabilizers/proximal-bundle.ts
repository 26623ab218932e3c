import { GOOD_RISE, GROWTH, type DualSearch, type MasterStep } from './dual-search.js';

/** The master is solved to this share of the rise that is of interest. */
const MASTER_ACCURACY = 0.01;
/** The stride shrinks gently after a step that has lost ground, since the new columns already mend the model. */
const SHRINKING = 0.7;

/** With a stride of one, a typical disagreement moves a multiplier by its column's cost. */
export const proximalStep: MasterStep = (stride, { costs, spreads }, allowance) => ({
  solver: 'interior',
  steps: costs.map((cost, j) => (stride * cost) / spreads[j]),
  tolerance: MASTER_ACCURACY * allowance,
});

/** The proximal bundle method, whose step size follows how well the model predicts (Kiwiel). */
export const PROXIMAL_BUNDLE: DualSearch = {
  initialStride: 5,
  masterStep: proximalStep,
  nextStride: (stride, ratio) => stride * (ratio > GOOD_RISE ? GROWTH : ratio < 0 ? SHRINKING : 1),
};
