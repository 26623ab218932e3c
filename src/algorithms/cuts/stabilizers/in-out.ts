import { maxNorm } from '../../../model/vectors.js';
import type { PrimalStabilizer } from '../../contracts/policies.js';
import { boxPoint, GOOD_RATIO } from './trust-region.js';

/** The share of the way from the centre to the model's minimum that the first step goes, and the least. */
const FIRST_SHARE = 0.3;
const LEAST_SHARE = 0.1;
/** The share grows by this factor after a step that has gained, and shrinks by it after one that has lost. */
const ADJUSTMENT = 1.5;

/**
 * In-out search (Ben-Ameur and Neto; Fischetti, Ljubić and Sinnl): a point between the centre and the model's minimum.
 * Unlike a box, it does not mind that some columns are switches and others are tonnes.
 */
export const IN_OUT: PrimalStabilizer = {
  firstSize: () => FIRST_SHARE,
  nextSize: (share, { ratio }) =>
    ratio >= GOOD_RATIO
      ? Math.min(1, ADJUSTMENT * share)
      : ratio < 0
        ? Math.max(LEAST_SHARE, share / ADJUSTMENT)
        : share,
  widened: () => 1,
  step(share, model) {
    const { center, centerValue } = model;
    const { point } = model.lowest();
    if (!point) return boxPoint(Math.max(1, maxNorm(center)), model);
    return centerValue < Infinity ? point.map((value, j) => center[j] + share * (value - center[j])) : point;
  },
};
