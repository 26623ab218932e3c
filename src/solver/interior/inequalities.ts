import { addScaled, sequence } from '../../model/vectors.js';

/** Inequalities activity >= side as an interior-point method holds them: each with a slack and a multiplier above zero. */
export class Inequalities {
  readonly sides: Float64Array;
  /** Their owner fills these two: the activities at the point, and how a direction changes them. */
  readonly activities: Float64Array;
  readonly changes: Float64Array;
  readonly slacks: Float64Array;
  readonly multipliers: Float64Array;
  /** Newton's equations say that a step leaves a multiplier at target - weight * change. */
  readonly weights: Float64Array;
  readonly targets: Float64Array;
  private readonly slackSteps: Float64Array;
  private readonly multiplierSteps: Float64Array;

  constructor(readonly count: number) {
    [this.sides, this.activities, this.changes, this.slacks, this.multipliers] = this.vectors(5);
    [this.weights, this.targets, this.slackSteps, this.multiplierSteps] = this.vectors(4);
  }

  /** The sum of slack times multiplier, after steps of these lengths. */
  complementarity(primal = 0, dual = 0): number {
    const { count, slacks, multipliers, slackSteps, multiplierSteps } = this;
    let total = 0;
    for (let i = 0; i < count; i++)
      total += (slacks[i] + primal * slackSteps[i]) * (multipliers[i] + dual * multiplierSteps[i]);
    return total;
  }

  /** Aims at products of zero. */
  predict(): void {
    const { count, slacks, multipliers, weights, targets, activities, sides } = this;
    for (let i = 0; i < count; i++) {
      weights[i] = multipliers[i] / slacks[i];
      targets[i] = -weights[i] * (activities[i] - sides[i] - slacks[i]);
    }
  }

  /** Aims at products of `product`, and makes up for the second-order error of the predicted step (Mehrotra). */
  correct(product: number): void {
    const { count, slacks, targets, slackSteps, multiplierSteps } = this;
    for (let i = 0; i < count; i++) targets[i] += (product - slackSteps[i] * multiplierSteps[i]) / slacks[i];
  }

  /** Takes the changes as the direction. Returns the lengths at which a slack, and a multiplier, reach zero. */
  follow(): [primal: number, dual: number] {
    const { count, slacks, multipliers, weights, targets, activities, sides, changes, slackSteps, multiplierSteps } =
      this;
    let primal = Infinity;
    let dual = Infinity;
    for (let i = 0; i < count; i++) {
      const slackStep = (slackSteps[i] = activities[i] + changes[i] - sides[i] - slacks[i]);
      const multiplierStep = (multiplierSteps[i] = targets[i] - weights[i] * changes[i] - multipliers[i]);
      if (-slackStep * primal > slacks[i]) primal = -slacks[i] / slackStep;
      if (-multiplierStep * dual > multipliers[i]) dual = -multipliers[i] / multiplierStep;
    }
    return [primal, dual];
  }

  step(primal: number, dual: number): void {
    addScaled(this.activities, primal, this.changes);
    addScaled(this.slacks, primal, this.slackSteps);
    addScaled(this.multipliers, dual, this.multiplierSteps);
  }

  private vectors(count: number): Float64Array[] {
    return sequence(0, count).map(() => new Float64Array(this.count));
  }
}
