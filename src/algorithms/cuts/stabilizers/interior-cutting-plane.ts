import { GOOD_RISE, GROWTH, type DualSearch } from './dual-search.js';
import { proximalStep } from './proximal-bundle.js';

/** The master is solved only to this share of the open gap. */
const SUBOPTIMALITY = 0.1;

/**
 * The interior-point cutting-plane method (Kim and Zavala, after Mitchell): a master stopped early gives multipliers
 * that are well centred instead of extreme. The long proximal step only keeps that master bounded.
 */
export const INTERIOR_CUTTING_PLANE: DualSearch = {
  initialStride: 20,
  masterStep: (stride, scales, allowance) => ({
    ...proximalStep(stride, scales, allowance),
    tolerance: SUBOPTIMALITY * allowance,
  }),
  nextStride: (stride, ratio) => (ratio > GOOD_RISE ? GROWTH * stride : stride),
};
