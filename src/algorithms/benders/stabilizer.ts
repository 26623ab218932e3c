import type { Step } from '../messages/queries.js';

/** How a trial point turned out. */
export interface StepOutcome {
  /** The decrease achieved over the decrease that the model promised; -Infinity for an infeasible point. */
  readonly ratio: number;
  /** From the centre, in the infinity norm. */
  readonly distance: number;
}

/** A policy that keeps trial points near the stability centre. It only shapes steps, and never the bound. */
export interface Stabilizer {
  step(center: Float64Array, centerValue: number): Step | undefined;
  learn(outcome: StepOutcome): void;
  /** Nothing is left to gain near the centre, yet the global gap is open. */
  widen(): void;
  /** The model is about to be built anew, around a centre that is already good. */
  restart(): void;
}

/** The plain L-shaped method, which goes wherever the model is lowest. */
export const UNSTABILIZED: Stabilizer = { step: () => undefined, learn: () => {}, widen: () => {}, restart: () => {} };
