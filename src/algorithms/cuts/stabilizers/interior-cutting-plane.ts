import { CUTTING_PLANE } from './cutting-plane.js';
import type { DualStabilizer } from './dual-stabilizer.js';
import { PROXIMAL_BUNDLE } from './proximal-bundle.js';

/** The master is solved only to this share of the open gap. */
const SUBOPTIMALITY = 0.1;

/**
 * The interior-point cutting-plane method (Kim and Zavala, after Mitchell): a master stopped early gives multipliers
 * that are well centred instead of extreme. The long proximal step only keeps that master bounded.
 */
export const INTERIOR_CUTTING_PLANE: DualStabilizer = {
  ...CUTTING_PLANE,
  firstSize: () => 20,
  step: (stride, model) => ({ ...PROXIMAL_BUNDLE.step(stride, model), tolerance: SUBOPTIMALITY * model.allowance }),
};
