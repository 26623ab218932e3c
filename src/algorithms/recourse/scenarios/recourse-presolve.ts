import type { LinearModel } from '../../../model/linear-model.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { PresolvedLp } from '../../../solver/presolve/presolved-lp.js';
import { RowReduction } from '../../../solver/presolve/row-reduction.js';
import type { LpSolver, Solvers } from '../../../solver/solver.js';
import { TUNING } from '../../tuning.js';

/** Presolves the recourse once for all scenarios and decisions. */
export function reduceRecourse({ problem, recourse, technologyMatrix }: ScenarioCursor): RowReduction {
  const { rows, starts } = technologyMatrix;
  const coefficients = new Uint8Array(rows).fill(1);
  const sides = coefficients.map((_, i) => Number(starts[i] === starts[i + 1]));
  for (const { kind, row, column } of problem.distribution.entries) {
    if (kind === 'rhs' || kind === 'range') sides[row - problem.firstRows] = 0;
    if (kind === 'matrix' && column >= problem.firstColumns) coefficients[row - problem.firstRows] = 0;
  }
  return new RowReduction(recourse, { coefficients, sides });
}

/** A solver for the recourse's LP, which may have further rows at its end. */
export function recourseLp(model: LinearModel, reduction: RowReduction, solvers: Solvers): LpSolver {
  const { rows, columns, targets } = reduction;
  const worthwhile =
    rows.length <= (1 - TUNING.presolvedShare) * targets.length && rows.length > 0 && columns.length > 0;
  return worthwhile ? new PresolvedLp(model, reduction, (reduced) => solvers.lp(reduced)) : solvers.lp(model);
}
