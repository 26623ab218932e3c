import type { PrimalStabilizer } from '../../contracts/policies.js';

/** The plain L-shaped method, which goes wherever the model is lowest. */
export const UNSTABILIZED: PrimalStabilizer = {
  firstSize: () => Infinity,
  nextSize: (size) => size,
  widened: (size) => size,
  step: (_, model) => model.lowest().point,
};
