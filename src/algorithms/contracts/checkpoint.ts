import type { Cut } from './fields.js';
import type { NodeCuts } from './node-cuts.js';

/** What an earlier part of a run has proven, for a minimisation. It holds whichever coordinator goes on from it. */
export interface Checkpoint {
  readonly iteration: number;
  readonly solves: number;
  /** The best decision. Its objective is Infinity if that is in doubt. */
  readonly point?: Float64Array;
  readonly objective: number;
  readonly bound: number;
  /** Benders cuts, for the run's groups. They hold at least wherever the integer columns are whole. */
  readonly cuts: readonly Cut[];
  /** With more than two stages: the cuts on the graph's futures. */
  readonly nodeCuts?: readonly NodeCuts[];
  /** One row a bundle. Any multipliers are a valid start. */
  readonly multipliers?: Float64Array;
}

export const NOTHING_PROVEN: Checkpoint = { iteration: 0, solves: 0, objective: Infinity, bound: -Infinity, cuts: [] };
