import { EMPTY_MODEL, extendModel } from '../../../../model/extend-model.js';
import { branchesOf, END, type Branch } from '../../../../model/graph/graph.js';
import { treeForm } from '../../../../model/graph/tree-form.js';
import { ROOT_NODE } from '../../../../model/graph/tree.js';
import { relaxed } from '../../../../model/linear-model.js';
import { addScaled, concatenate, filled } from '../../../../model/vectors.js';
import { ReusableMip } from '../../../../solver/reusable-mip.js';
import { SolverError } from '../../../../solver/solver.js';
import { unboundedInCycle } from '../../../recourse/wording.js';
import type { RunCuts } from '../cut-store.js';
import { NodeSolvers } from '../node-solvers.js';
import { meanSlopes } from './mean-slopes.js';

/** By future and branch. */
type Slopes = readonly (readonly Float64Array[])[];

/**
 * In a cycle no future is the last, so none gets its first cut from a backward pass. Each pool gets a floor L + g x
 * instead, with the largest L[pool] <= the sum of p (the least of the branch's cost + g' x' - g x, + L[its future]).
 * That holds for any slopes g, which are zero if that will do.
 */
export function addFloors(nodes: NodeSolvers): void {
  const { graph, solvers, store } = nodes;
  const pools = graph.futures.flatMap((_, future) => nodes.poolsOf(future));
  const places = new Map(pools.map((pool, place) => [pool, place]));
  let slopes: Slopes | undefined;
  let least = leastCosts(nodes);
  if (!Array.isArray(least) && (slopes = meanSlopes(nodes))) least = leastCosts(nodes, slopes);
  if (!Array.isArray(least)) throw new Error(unboundedInCycle(graph.stages[least.stage].name));
  const costs = least;
  const rows = pools.map((pool, place) => {
    const entries = new Map([[place, 1]]);
    let upper = 0;
    nodes.branchesIn(pool).branches.forEach(({ probability, next }, b) => {
      if (probability === 0) return;
      upper += probability * costs[pool.future][pool.from + b];
      for (const later of nodes.poolsOf(next).map((other) => places.get(other) ?? 0))
        entries.set(later, (entries.get(later) ?? 0) - probability);
    });
    return { entries, lower: -Infinity, upper };
  });
  const lp = solvers.lp(
    extendModel(
      EMPTY_MODEL,
      pools.map(() => ({ cost: -1, lower: -Infinity, upper: Infinity })),
      rows,
    ),
  );
  try {
    if (lp.solve() !== 'optimal') throw new SolverError('HiGHS finds no bound on the cost of the cycle', lp.model);
    pools.forEach((pool, place) =>
      store.learn(pool, 'optimality', concatenate([lp.primal[place]], slopeOf(nodes, [pool], slopes))),
    );
  } finally {
    lp.dispose();
  }
}

/** That of some pools of one future together. */
function slopeOf(nodes: NodeSolvers, pools: readonly RunCuts[], slopes: Slopes | undefined): Float64Array {
  const total = filled(pools[0].optimality.width, 0);
  if (!slopes) return total;
  for (const pool of pools)
    nodes
      .branchesIn(pool)
      .branches.forEach(({ probability }, b) => addScaled(total, probability, slopes[pool.future][pool.from + b]));
  return total;
}

/** By future and branch, or else a branch that has none. */
function leastCosts(nodes: NodeSolvers, slopes?: Slopes): number[][] | Branch {
  const { cursors, solvers, graph, boxes } = nodes;
  const lp = new ReusableMip(solvers);
  const later = graph.futures.map((_, future) => slopeOf(nodes, nodes.poolsOf(future), slopes));
  const costs = graph.futures.map((): number[] => []);
  for (const [future, own] of costs.entries()) {
    for (const [b, branch] of branchesOf(graph, future).entries()) {
      if (branch.probability === 0) continue;
      const { model, constant, states } = treeForm(cursors, [{ ...ROOT_NODE, ...branch }]);
      model.columnLower.set(boxes[future].lower);
      model.columnUpper.set(boxes[future].upper);
      slopes?.[future][b].forEach((slope, j) => (model.cost[j] -= slope));
      if (branch.next !== END) states[0].forEach((j, k) => (model.cost[j] += later[branch.next][k]));
      const { objective } = lp.solve(relaxed(model), { relativeGap: 0 });
      if (objective === -Infinity) return branch;
      // Any floor holds for a node that no state makes feasible.
      own[b] = objective === Infinity ? 0 : constant + objective;
    }
  }
  return costs;
}
