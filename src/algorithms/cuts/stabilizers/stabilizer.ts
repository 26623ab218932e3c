import type { LinearModel } from '../../../model/linear-model.js';
import type { BendersSolution, Step } from '../../contracts/queries.js';

/** How a trial point turned out. */
export interface StepOutcome {
  /** The decrease achieved over the decrease that the model promised; -Infinity for an infeasible point. */
  readonly ratio: number;
  /** From the centre, in the infinity norm. */
  readonly distance: number;
}

/** The coordinator's side of a stabilisation: how far the next step may go. */
export interface Stabilizer {
  step(center: Float64Array, centerValue: number): Step | undefined;
  learn(outcome: StepOutcome): void;
  /** Nothing is left to gain near the centre, yet the global gap is open. */
  widen(): void;
  /** The model is about to be built anew, around a centre that is already good. */
  restart(): void;
}

export type MasterPoint = Pick<BendersSolution, 'bound' | 'point' | 'slopes' | 'ray'>;

/** The master's model of the objective: the first stage, and the cuts so far. */
export interface CutModel {
  /** Its minimum, which is found once however often it is asked for. */
  lowest(): MasterPoint;
  lowestInBox(center: Float64Array, radius: number): Float64Array | undefined;
  /**
   * The minimum of |x - center|^2 / 2 plus the objective of the model that `reshape` makes of the master, whose own
   * objective lacks `constant`. The QP solver may fail, so callers need a fallback.
   */
  nearest(center: Float64Array, reshape: (master: LinearModel) => LinearModel): Float64Array | undefined;
  valueAt(point: Float64Array): number;
  readonly constant: number;
}

/** A policy that keeps trial points near the stability centre. It only shapes steps, and never the bound. */
export interface Stabilization {
  readonly usesQuadratic: boolean;
  createStabilizer(): Stabilizer;
  /** The master's side. Nothing, if the model has no point. */
  nextPoint(step: Step, model: CutModel): Float64Array | undefined;
}

/** The plain L-shaped method, which goes wherever the model is lowest. */
export const UNSTABILIZED: Stabilization = {
  usesQuadratic: false,
  createStabilizer: () => ({ step: () => undefined, learn: () => {}, widen: () => {}, restart: () => {} }),
  nextPoint: (_, model) => model.lowest().point,
};
