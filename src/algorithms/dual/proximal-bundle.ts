import type { DualSearch, MasterStep } from './dual-search.js';

/** With a stride of one, a typical disagreement moves a multiplier by its column's cost. */
export const proximalStep: MasterStep = (stride, { costs, spreads }, allowance) => ({
  solver: 'interior',
  steps: costs.map((cost, j) => (stride * cost) / spreads[j]),
  tolerance: 0.01 * allowance,
});

/** The proximal bundle method, whose step size follows how well the model predicts (Kiwiel). */
export const PROXIMAL_BUNDLE: DualSearch = {
  initialStride: 5,
  masterStep: proximalStep,
  nextStride: (stride, ratio) => stride * (ratio > 0.5 ? 2 : ratio < 0 ? 0.7 : 1),
};
