import { maxDistance, maxNorm } from '../../../model/vectors.js';
import type { CutModel, PrimalStabilizer } from '../../contracts/policies.js';

/** The first radius, as a share of the starting point's size. */
const INITIAL_SHARE = 0.1;
/** A model that starts again knows little, and its first steps should be short. */
const SHRINK_ON_RESTART = 8;
/** A step that achieves this share of its promise shows that the model can be trusted further. */
export const GOOD_RATIO = 0.5;
/** A step this long, in radii, was stopped by the box. */
const AT_THE_EDGE = 0.99;
/**
 * A box that has stopped a step grows by the share of its promise that the step has kept. Nearly all of it means that
 * there was hardly any bend, as far from the optimum. A fair share, step after step, means a long valley.
 */
const GROWTHS = [
  { from: 0.95, factor: 8 },
  { from: GOOD_RATIO, factor: 2 },
  { from: 0.25, factor: 1.25 },
];
/** A box that holds nothing of interest grows by this factor. */
const WIDENING = 4;
/** After a step that has lost ground, the radius is divided by a number between these. */
const LEAST_SHRINKING = 1.5;
const MOST_SHRINKING = 4;

/** The lowest point in the box, which is widened for as long as the feasibility cuts leave it empty. */
export function boxPoint(radius: number, model: CutModel): Float64Array | undefined {
  for (; ; radius *= WIDENING) {
    const inBox = model.lowestInBox(radius);
    if (inBox) return inBox;
    const { bound, point } = model.lowest();
    if (bound === Infinity || radius === Infinity) return undefined;
    if (point && radius >= maxDistance(point, model.center)) return point;
  }
}

/** A box around the centre, whose radius grows after good steps and shrinks after bad ones (Linderoth and Wright). */
export const TRUST_REGION: PrimalStabilizer = {
  firstSize: (center) => INITIAL_SHARE * Math.max(1, maxNorm(center)),
  nextSize(radius, { ratio, distance }) {
    const growth = GROWTHS.find(({ from }) => ratio >= from);
    if (growth && distance >= AT_THE_EDGE * radius) return growth.factor * radius;
    const hasLost = ratio < 0 && ratio > -Infinity && distance > 0;
    // The worse the point was than the centre, the more the box shrinks.
    return hasLost ? Math.min(radius, distance) / Math.min(MOST_SHRINKING, LEAST_SHRINKING - ratio) : radius;
  },
  widened: (radius) => WIDENING * radius,
  restarted: (radius) => radius / SHRINK_ON_RESTART,
  step: boxPoint,
};
