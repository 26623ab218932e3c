import { GOOD_RISE, GROWTH, type DualSearch, type MasterStep } from './dual-search.js';

export const boxStep: MasterStep = (stride, { costs }) => ({
  solver: 'simplex',
  steps: costs.map((cost) => stride * cost),
  tolerance: 0,
});

/** Kelley's method, by the simplex method. A box keeps the master bounded, and grows whenever it is in the way. */
export const CUTTING_PLANE: DualSearch = {
  initialStride: 1,
  masterStep: boxStep,
  nextStride: (stride, ratio) => (ratio > GOOD_RISE ? GROWTH * stride : stride),
};
