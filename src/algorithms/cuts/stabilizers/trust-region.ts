import { maxDistance, maxNorm } from '../../../model/vectors.js';
import type { Step } from '../../contracts/queries.js';
import type { CutModel, Stabilization, Stabilizer, StepOutcome } from './stabilizer.js';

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

/** A box around the centre, which grows after good steps and shrinks after bad ones (Linderoth and Wright). */
export class TrustRegion implements Stabilizer {
  private radius = NaN;

  step(center: Float64Array, centerValue: number): Step {
    if (Number.isNaN(this.radius)) this.radius = INITIAL_SHARE * Math.max(1, maxNorm(center));
    return { center, centerValue, radius: this.radius };
  }

  learn({ ratio, distance }: StepOutcome): void {
    const growth = GROWTHS.find(({ from }) => ratio >= from);
    if (growth && distance >= AT_THE_EDGE * this.radius) this.radius *= growth.factor;
    else if (ratio < 0 && ratio > -Infinity && distance > 0) {
      // The worse the point was than the centre, the more the box shrinks.
      this.radius = Math.min(this.radius, distance) / Math.min(MOST_SHRINKING, LEAST_SHRINKING - ratio);
    }
  }

  restart(): void {
    this.radius /= SHRINK_ON_RESTART;
  }

  widen(): void {
    this.radius *= WIDENING;
  }
}

/** The lowest point in the box, which is widened for as long as the feasibility cuts leave it empty. */
export function boxPoint({ center, radius }: Step, model: CutModel): Float64Array | undefined {
  for (; ; radius *= WIDENING) {
    const inBox = model.lowestInBox(center, radius);
    if (inBox) return inBox;
    const { bound, point } = model.lowest();
    if (bound === Infinity || radius === Infinity) return undefined;
    if (point && radius >= maxDistance(point, center)) return point;
  }
}

export const TRUST_REGION: Stabilization = {
  usesQuadratic: false,
  createStabilizer: () => new TrustRegion(),
  nextPoint: boxPoint,
};
