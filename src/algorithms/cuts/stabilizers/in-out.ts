import { maxNorm } from '../../../model/vectors.js';
import type { Step } from '../../contracts/queries.js';
import type { Stabilization, Stabilizer, StepOutcome } from './stabilizer.js';
import { boxPoint, GOOD_RATIO } from './trust-region.js';

/** The share of the way from the centre to the model's minimum that the first step goes, and the least. */
const FIRST_SHARE = 0.3;
const LEAST_SHARE = 0.1;
/** The share grows by this factor after a step that has gained, and shrinks by it after one that has lost. */
const ADJUSTMENT = 1.5;

/** A step's `radius` is here its share of the way. */
class InOut implements Stabilizer {
  private share = FIRST_SHARE;

  step(center: Float64Array, centerValue: number): Step | undefined {
    return { center, centerValue, radius: centerValue < Infinity ? this.share : 1 };
  }

  learn({ ratio }: StepOutcome): void {
    if (ratio >= GOOD_RATIO) this.share = Math.min(1, ADJUSTMENT * this.share);
    else if (ratio < 0) this.share = Math.max(LEAST_SHARE, this.share / ADJUSTMENT);
  }

  restart(): void {}

  widen(): void {
    this.share = 1;
  }
}

/**
 * In-out search (Ben-Ameur and Neto; Fischetti, Ljubić and Sinnl): a point between the centre and the model's minimum.
 * Unlike a box, it does not mind that some columns are switches and others are tonnes.
 */
export const IN_OUT: Stabilization = {
  usesQuadratic: false,
  createStabilizer: () => new InOut(),
  nextPoint(step, model) {
    const { center, radius: share } = step;
    const { point } = model.lowest();
    if (point) return point.map((value, j) => center[j] + share * (value - center[j]));
    return boxPoint({ ...step, radius: Math.max(1, maxNorm(center)) }, model);
  },
};
