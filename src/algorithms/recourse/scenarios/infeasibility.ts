import { maxNorm } from '../../../model/vectors.js';
import { dualBound } from '../../../solver/duality.js';
import { SolverError, type LpSolver, type Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { leastViolation } from './elastic.js';

export interface InfeasibilityProof {
  /** One for each row, within [-1, 1]. */
  readonly multipliers: Float64Array;
  /** The positive bound that they prove without costs. */
  readonly violation: number;
}

/**
 * For an LP that was found infeasible, and whose rows have been shifted by `tender`. A point on the edge of a
 * feasibility cut may miss it by the master's rounding, and the same cut would come back for ever. So a violation
 * within the feasibility tolerance is forgiven, by moving the rows that far and solving again.
 */
export function proveInfeasible(
  lp: LpSolver,
  tender: Float64Array,
  solvers: Solvers,
  leniency = 1,
): InfeasibilityProof | 'optimal' | 'unbounded' {
  const { rowLower, rowUpper, columnLower, columnUpper } = lp.model;
  if (columnLower.some((lower, j) => lower > columnUpper[j]))
    return { multipliers: new Float64Array(rowLower.length), violation: 1 };
  const forgivable = (multipliers: Float64Array): number => {
    const magnitude = multipliers.reduce((total, value, i) => total + Math.abs(value * tender[i]), 0);
    return leniency * (TOLERANCES.forgiven + TOLERANCES.kernelResidual * magnitude);
  };
  const ray = lp.ray();
  if (ray && maxNorm(ray) > 0) {
    const size = maxNorm(ray);
    const multipliers = ray.map((value) => value / size);
    const violation = dualBound(lp.model, multipliers);
    if (violation > forgivable(multipliers)) return { multipliers, violation };
  }
  const { total, multipliers, shortfalls } = leastViolation(lp.model, solvers);
  if (total > forgivable(multipliers)) return { multipliers, violation: total };
  // First the rows that the proof names, and then all, since that proof has tolerances of its own.
  for (const everyRow of [false, true]) {
    shortfalls.forEach((shortfall, i) => {
      if (!everyRow && shortfall === 0 && multipliers[i] === 0) return;
      const least = everyRow ? TOLERANCES.forgiven : TOLERANCES.kernelResidual;
      // Twice the shortfall, so that the point lies inside the row and not on its edge.
      const margin = 2 * Math.abs(shortfall) + least * (1 + Math.abs(tender[i]));
      rowLower[i] -= margin;
      rowUpper[i] += margin;
    });
    const status = lp.solve();
    if (status !== 'infeasible') return status;
  }
  throw new SolverError('HiGHS cannot tell whether a scenario is feasible', lp.model);
}
