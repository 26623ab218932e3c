import type { LinearModel } from '../../../model/linear-model.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import { concatenate, filled } from '../../../model/vectors.js';
import { SolverError, type Solvers } from '../../../solver/solver.js';

export interface LeastViolation {
  /** The least total by which the rows must be broken. */
  readonly total: number;
  /** Row multipliers in [-1, 1] that prove it. */
  readonly multipliers: Float64Array;
  /** What each row's activity lacks, in the best attempt. */
  readonly shortfalls: Float64Array;
}

/** The phase-one problem: min the sum of u + v subject to rowLower <= A y + u - v <= rowUpper. */
export function leastViolation(model: LinearModel, solvers: Solvers): LeastViolation {
  const { rows, columns } = model.matrix;
  const matrix = new MatrixBuilder();
  for (let i = 0; i < rows; i++) {
    matrix.addRowOf(model.matrix, i);
    matrix.add(columns + 2 * i, 1);
    matrix.add(columns + 2 * i + 1, -1);
    matrix.endRow();
  }
  const lp = solvers.lp({
    cost: concatenate(filled(columns, 0), filled(2 * rows, 1)),
    columnLower: concatenate(model.columnLower, filled(2 * rows, 0)),
    columnUpper: concatenate(model.columnUpper, filled(2 * rows, Infinity)),
    rowLower: model.rowLower,
    rowUpper: model.rowUpper,
    matrix: matrix.build(columns + 2 * rows),
  });
  try {
    if (lp.solve() !== 'optimal') throw new SolverError('HiGHS failed on a feasibility problem', lp.model);
    const shortfalls = model.rowLower.map((_, i) => lp.primal[columns + 2 * i] - lp.primal[columns + 2 * i + 1]);
    return { total: lp.objective, multipliers: lp.duals.slice(), shortfalls };
  } finally {
    lp.dispose();
  }
}
