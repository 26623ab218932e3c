import type { DualQuery } from '../../contracts/queries.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import type { ColumnPool, Mixture, Priced } from '../dual/column-pool.js';

/** Each shared column's cost, and how far the bundles disagree on it at first. */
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

/** What a search without a master goes by, after a pricing. */
export interface SearchState {
  readonly latest: Priced & { readonly value: number };
  readonly center: Priced & { readonly value: number };
  readonly pool: ColumnPool;
  readonly sharing: Sharing;
  /** That of the step before. */
  readonly mixture?: Mixture;
  readonly stride: number;
  readonly riseWanted: number;
}

export interface DualStep {
  readonly multipliers: Float64Array;
  /** The primal solution that the search has arrived at. */
  readonly mixture: Mixture;
  /** The rise of the dual function that it expects. */
  readonly promised: number;
}

/** A step that achieves this share of its promise shows that the stride may grow, and by this factor. */
export const GOOD_RISE = 0.5;
export const GROWTH = 2;

/** A policy for choosing the next multipliers. `stride` is its one number, which a node passes on to its children. */
export interface DualSearch {
  readonly initialStride: number;
  /** Until the dual function has a finite value every search needs the master, which alone can respect the rays. */
  readonly masterStep: MasterStep;
  /** From then on, a search that has this does without the master. */
  readonly ownStep?: (state: SearchState) => DualStep;
  /** `ratio` is the rise achieved over the rise predicted. */
  nextStride(stride: number, ratio: number): number;
}
