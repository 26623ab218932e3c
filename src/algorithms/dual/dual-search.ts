import type { DualQuery } from '../messages/queries.js';

/** Each first-stage column's cost, and how far the bundles disagree on it at first. */
export interface ColumnScales {
  readonly costs: Float64Array;
  readonly spreads: Float64Array;
}

/** `allowance` is the part of the gap that is still of interest. */
export type MasterStep = (
  stride: number,
  scales: ColumnScales,
  allowance: number,
) => Pick<DualQuery, 'steps' | 'solver' | 'tolerance'>;

/** A policy for choosing the next multipliers. `stride` is its one number, which a node passes on to its children. */
export interface DualSearch {
  readonly initialStride: number;
  /** How the master should step; absent for a search that needs no master. */
  readonly masterStep?: MasterStep;
  /** `ratio` is the rise achieved over the rise predicted. */
  nextStride(stride: number, ratio: number): number;
}
