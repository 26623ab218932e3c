import { maxNorm } from '../../model/vectors.js';
import type { Step } from '../messages/queries.js';
import type { Stabilizer, StepOutcome } from './stabilizer.js';

/** The first radius, as a share of the starting point's size. */
const INITIAL_SHARE = 0.1;
/** A model that starts again knows little, and its first steps should be short. */
const SHRINK_ON_RESTART = 8;

/** A box around the centre, which grows after good steps and shrinks after bad ones (Linderoth and Wright). */
export class TrustRegion implements Stabilizer {
  private radius = NaN;

  step(center: Float64Array, centerValue: number): Step {
    if (Number.isNaN(this.radius)) this.radius = INITIAL_SHARE * Math.max(1, maxNorm(center));
    return { center, centerValue, radius: this.radius };
  }

  learn({ ratio, distance }: StepOutcome): void {
    if (ratio >= 0.5 && distance >= 0.99 * this.radius) this.radius *= 2;
    else if (ratio < 0 && ratio > -Infinity && distance > 0) {
      this.radius = Math.min(this.radius, distance) / Math.min(4, 1.5 - ratio);
    }
  }

  restart(): void {
    this.radius /= SHRINK_ON_RESTART;
  }

  widen(): void {
    this.radius *= 4;
  }
}
