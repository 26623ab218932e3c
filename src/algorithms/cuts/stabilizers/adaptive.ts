import type { PrimalStabilizer } from '../../contracts/policies.js';
import { TUNING } from '../../tuning.js';
import { TRUST_REGION } from './trust-region.js';

/**
 * A box is quickest where it fits: its steps are short, so the scenarios' bases stay good. One that keeps overshooting
 * lies across a valley, as beside a penalty or with columns in unlike units. In-out search takes over.
 */
export const ADAPTIVE: PrimalStabilizer = {
  ...TRUST_REGION,
  successor: { name: 'boxed-in-out', afterLosses: TUNING.losses.box, keepsSize: true },
};
