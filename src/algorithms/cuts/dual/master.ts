import type { Solvers } from '../../../solver/solver.js';
import type { DualQuery, DualSolution } from '../../contracts/queries.js';
import { solveByInteriorPoint } from './interior-master.js';
import { raysImprove, solveBySimplex } from './simplex-master.js';

/** No bound rests on this: whatever multipliers it gives are centred, and then priced by the bundles themselves. */
export function solveDualMaster(query: DualQuery, solvers: Solvers): DualSolution {
  if (raysImprove(query, solvers)) {
    return { kind: 'dual', multipliers: query.center, mixture: new Float64Array(0), unbounded: true };
  }
  const solution = query.solver === 'simplex' ? solveBySimplex(query, solvers) : solveByInteriorPoint(query);
  return { kind: 'dual', ...solution, unbounded: false };
}
