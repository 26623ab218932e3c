import type { LinearModel } from '../../model/linear-model.js';
import type { Solvers } from '../../solver/solver.js';
import type { MasterMipQuery } from '../messages/queries.js';
import { newestOfOtherGroups } from './cut-lp.js';
import type { CutPool } from './cut-pool.js';
import { masterModel } from './master-model.js';
import type { MasterPoint } from './stabilizer.js';

/** The MIP gets the cuts that were used last, up to this many nonzeros: more would leave it no time to search. */
const CUT_NONZEROS = 60_000;

/** The master with its integrality, by HiGHS. Its bound holds within the query's box. */
export function solveMasterMip(
  { box, cutoff, relativeGap, seconds }: MasterMipQuery,
  first: LinearModel,
  constant: number,
  pool: CutPool,
  solvers: Solvers,
): MasterPoint {
  const free = box.lower.filter((lower, j) => lower < box.upper[j]).length;
  const latest = pool.cuts.toSorted((left, right) => right.usedAt - left.usedAt || right.id - left.id);
  const chosen = latest.slice(0, Math.ceil(CUT_NONZEROS / (free + 1)));
  const cuts = [...chosen, ...newestOfOtherGroups(pool.cuts, chosen)];
  const model = masterModel({ ...first, columnLower: box.lower, columnUpper: box.upper }, pool.groups, cuts);
  const integer = Uint8Array.from(model.cost, (_, j) => first.integer?.[j] ?? 0);
  const { bound, solution } = solvers.solveOnce({ ...model, integer }, { relativeGap, cutoff, constant, seconds });
  return { bound: pool.covered.includes(0) ? -Infinity : bound, point: solution?.slice(0, first.cost.length) };
}
