import type { Step } from '../../contracts/queries.js';
import { gapScale } from '../../contracts/gap.js';
import type { CutModel, Stabilization, Stabilizer, StepOutcome } from './stabilizer.js';
import { boxPoint, GOOD_RATIO, TrustRegion } from './trust-region.js';

/** At first, a step as long as the trust region's radius costs this share of the objective. */
const INITIAL_PENALTY = 0.01;
/** The weight falls by this factor when it alone keeps the step from promising more. */
const WIDENING = 10;

/** Regularised decomposition (Ruszczyński), whose weight follows how well the model predicts. */
class Proximal implements Stabilizer {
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
    if (outcome.ratio >= GOOD_RATIO) this.weight /= 2;
    else if (outcome.ratio < 0 && outcome.ratio > -Infinity) this.weight *= 2;
  }

  restart(): void {
    this.fallback.restart();
  }

  widen(): void {
    this.fallback.widen();
    if (this.weight !== undefined) this.weight /= WIDENING;
  }
}

/** min model(x) + weight |x - center|^2 / 2 */
function proximalPoint({ center, weight }: Step, model: CutModel): Float64Array | undefined {
  if (weight === undefined) return undefined;
  return model.nearest(center, (master) => ({ ...master, cost: master.cost.map((cost) => cost / weight) }));
}

export const PROXIMAL: Stabilization = {
  usesQuadratic: true,
  createStabilizer: () => new Proximal(),
  nextPoint: (step, model) => proximalPoint(step, model) ?? boxPoint(step, model),
};
