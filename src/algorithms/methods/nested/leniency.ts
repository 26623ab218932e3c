import { maxDistance, maxNorm } from '../../../model/vectors.js';
import { SolverError } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { StageLp } from './stage-lp.js';

/** A node that misses its parent's cut only by rounding is forgiven this much more each time, up to the most. */
export const LENIENCY = { growth: 4, most: 300 };

/** Keeps a parent and a child from handing the same state and the same feasibility cut to and fro for ever. */
export class Leniency {
  private refused?: Float64Array;

  constructor(private leniency: number) {}

  at(state: Float64Array): number {
    const { refused } = this;
    if (refused && maxDistance(refused, state) <= TOLERANCES.samePoint * (1 + maxNorm(state)))
      this.leniency *= LENIENCY.growth;
    return this.leniency;
  }

  noteRefusal(state: Float64Array, { master }: StageLp): void {
    if (this.leniency > LENIENCY.most)
      throw new SolverError('HiGHS cannot tell whether a node is feasible', master.model);
    this.refused = state;
  }
}
