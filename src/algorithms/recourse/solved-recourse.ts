import type { SparseMatrix } from '../../model/matrix.js';
import type { LpSolver } from '../../solver/solver.js';

/** An optimum of one scenario's recourse LP, whichever model it is from. */
export interface SolvedRecourse {
  readonly lp: LpSolver;
  /** T, with a row for each of the LP's. */
  readonly links: SparseMatrix;
  readonly constant: number;
}
