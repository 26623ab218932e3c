import type { Stabilizer } from '../../contracts/policies.js';
import type { DualQuery } from '../../contracts/queries.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import type { ColumnPool, Mixture, Priced } from '../dual/column-pool.js';

/** Each shared column's cost, and how far the bundles disagree on it at first. */
export interface ColumnScales {
  readonly costs: Float64Array;
  readonly spreads: Float64Array;
}

/** What the dual's master is to be asked by. `allowance` is the part of the gap that is still of interest. */
export interface DualModel extends ColumnScales {
  readonly allowance: number;
}

export type MasterStep = Pick<DualQuery, 'steps' | 'solver' | 'tolerance'>;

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

/** A step that has kept its promise lets the stride grow by this factor, and one that promises too little by the second. */
export const GROWTH = { good: 2, widened: 10 };

/** Its step size is a stride, which a node passes on to its children. */
export interface DualStabilizer extends Stabilizer<DualModel, MasterStep> {
  /** With this it does without the master, once the dual function is finite. Only the master can respect the rays. */
  readonly ownStep?: (state: SearchState) => DualStep;
}
