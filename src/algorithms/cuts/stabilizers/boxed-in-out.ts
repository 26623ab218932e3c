import type { PrimalStabilizer } from '../../contracts/policies.js';
import { TUNING } from '../../tuning.js';
import { boxPoint, TRUST_REGION } from './trust-region.js';

/** The share of the way to the wider box's lowest point that a step goes. */
const SHARE = 0.25;

/**
 * Steps as short as a box's, in the direction that in-out search would take within a wider one. They stop short of the
 * model's vertices, where it is least true. If they too keep losing, the box is given up, and with it all that units change.
 */
export const BOXED_IN_OUT: PrimalStabilizer = {
  ...TRUST_REGION,
  step(radius, model) {
    const { center, centerValue } = model;
    const point = boxPoint(radius / SHARE, model);
    return centerValue < Infinity ? point?.map((value, j) => center[j] + SHARE * (value - center[j])) : point;
  },
  successor: { name: 'in-out', afterLosses: TUNING.losses.boxedInOut },
};
