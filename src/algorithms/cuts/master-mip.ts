import type { Problem } from '../../model/problem.js';
import { firstStage, fixedConstant } from '../../model/stages.js';
import { unlessItFails, type Solvers } from '../../solver/solver.js';
import type { MasterMipQuery, MasterPoint } from '../contracts/queries.js';
import type { MasterCuts } from './master-cuts.js';
import { masterModel } from './master-model.js';

/** The MIP gets the cuts that were used last, up to this many nonzeros: more would leave it no time to search. */
const CUT_NONZEROS = 60_000;

/** The master with its integrality, by HiGHS. Its bound holds within the query's box. */
export function solveMasterMip(
  { box, cutoff, relativeGap, seconds }: MasterMipQuery,
  problem: Problem,
  pool: MasterCuts,
  solvers: Solvers,
): MasterPoint {
  const first = firstStage(problem);
  const constant = fixedConstant(problem);
  const covered = pool.isComplete;
  const free = box.lower.filter((lower, j) => lower < box.upper[j]).length;
  const latest = pool.cuts.toSorted((left, right) => right.usedAt - left.usedAt || right.id - left.id);
  const chosen = latest.slice(0, Math.ceil(CUT_NONZEROS / (free + 1)));
  const groups = new Set(chosen.map(({ group }) => group));
  const cuts = [...chosen, ...pool.newest.filter(({ group }) => !groups.has(group))];
  const model = masterModel({ ...first, columnLower: box.lower, columnUpper: box.upper }, pool.groups, cuts);

  const integer = Uint8Array.from(model.cost, (_, j) => first.integer?.[j] ?? 0);
  const { bound, solution } = unlessItFails(() =>
    solvers.solveOnce({ ...model, integer }, { relativeGap, cutoff, constant, seconds }),
  );
  return { bound: covered ? bound : -Infinity, point: solution?.slice(0, first.cost.length) };
}
