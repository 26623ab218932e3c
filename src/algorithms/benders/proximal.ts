import type { Step } from '../messages/queries.js';
import { gapScale } from '../shared/gap.js';
import type { Stabilizer, StepOutcome } from './stabilizer.js';
import { TrustRegion } from './trust-region.js';

/** At first, a step as long as the trust region's radius costs this share of the objective. */
const INITIAL_PENALTY = 0.01;

/** Regularised decomposition (Ruszczyński), whose weight follows how well the model predicts. */
export class Proximal implements Stabilizer {
  private readonly fallback = new TrustRegion();
  private weight?: number;

  step(center: Float64Array, centerValue: number): Step {
    const step = this.fallback.step(center, centerValue);
    if (Number.isFinite(centerValue)) this.weight ??= (2 * INITIAL_PENALTY * gapScale(centerValue)) / step.radius ** 2;
    return { ...step, weight: this.weight };
  }

  learn(outcome: StepOutcome): void {
    this.fallback.learn(outcome);
    if (this.weight === undefined) return;
    if (outcome.ratio >= 0.5) this.weight /= 2;
    else if (outcome.ratio < 0 && outcome.ratio > -Infinity) this.weight *= 2;
  }

  restart(): void {
    this.fallback.restart();
  }

  widen(): void {
    this.fallback.widen();
    if (this.weight !== undefined) this.weight /= 10;
  }
}
