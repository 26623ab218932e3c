import { independentBlocks, joinedBlocks } from '../../../model/blocks.js';
import type { LinearModel } from '../../../model/linear-model.js';
import type { SparseMatrix } from '../../../model/matrix.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { dualBound } from '../../../solver/duality.js';
import { SolverError } from '../../../solver/solver.js';
import type { SolvedRecourse } from '../scenarios/linear-recourse.js';

type Sums = Readonly<Record<'values' | 'constants' | 'gradients', Float64Array>>;

/** Sums the cuts of a recourse whose independent blocks each have a theta. Small blocks may share one. */
export class BlockSums {
  private readonly blockOf: Int32Array;

  /** The blocks are those of the user's recourse, so that their numbers do not depend on what has been added to it. */
  constructor(
    { recourse }: ScenarioCursor,
    readonly count: number,
  ) {
    this.blockOf = new Int32Array(recourse.cost.length);
    joinedBlocks(independentBlocks(recourse.matrix), count).forEach(({ columns }, b) =>
      columns.forEach((j) => (this.blockOf[j] = b)),
    );
  }

  /** Adds a scenario's cuts at the point to the sums from `first` on. Its constant goes with the first block. */
  add(
    sums: Sums,
    first: number,
    weight: number,
    { lp, links, constant }: SolvedRecourse,
    duals: Float64Array,
    point: Float64Array,
  ): void {
    const { values, constants, gradients } = sums;
    const { cost } = lp.model;
    const { primal } = lp;
    values[first] += weight * constant;
    constants[first] += weight * constant;
    for (let j = 0; j < cost.length; j++) {
      const share = weight * cost[j] * primal[j];
      values[first + this.blockOf[j]] += share;
      constants[first + this.blockOf[j]] += share;
    }
    for (let i = 0; i < duals.length; i++) {
      if (duals[i] === 0) continue;
      const theta = first + this.blockOfRow(lp.model.matrix, i);
      for (let k = links.starts[i]; k < links.starts[i + 1]; k++) {
        const slope = -weight * duals[i] * links.values[k];
        gradients[theta * point.length + links.indices[k]] += slope;
        constants[theta] -= slope * point[links.indices[k]];
      }
    }
  }

  /** Along a ray the LP's value is a slope, so the constants must come from the duals' bound on `recourse` itself. */
  addRay(
    sums: Sums,
    first: number,
    weight: number,
    solved: SolvedRecourse,
    recourse: LinearModel,
    ray: Float64Array,
  ): void {
    const { lp } = solved;
    this.add(sums, first, weight, { ...solved, constant: 0 }, lp.duals, ray);
    sums.constants[first] += weight * solved.constant;
    for (let block = 0; block < this.count; block++) {
      const duals = lp.duals.map((dual, i) => (this.blockOfRow(recourse.matrix, i) === block ? dual : 0));
      const bound = dualBound(
        recourse,
        duals,
        lp.model.cost.map((cost, j) => (this.blockOf[j] === block ? cost : 0)),
      );
      if (bound === -Infinity) throw new SolverError('the duals of a scenario prove no bound', lp.model);
      sums.constants[first + block] += weight * bound;
    }
  }

  private blockOfRow({ starts, indices }: SparseMatrix, row: number): number {
    return starts[row] < starts[row + 1] ? this.blockOf[indices[starts[row]]] : 0;
  }
}
