import { EMPTY_MODEL, extendModel } from '../../../../model/extend-model.js';
import type { Branch } from '../../../../model/graph/graph.js';
import { treeForm } from '../../../../model/graph/tree-form.js';
import { ROOT_NODE } from '../../../../model/graph/tree.js';
import { relaxed } from '../../../../model/linear-model.js';
import { filled } from '../../../../model/vectors.js';
import { ReusableMip } from '../../../../solver/reusable-mip.js';
import { SolverError } from '../../../../solver/solver.js';
import { unboundedInCycle } from '../../../recourse/wording.js';
import { NodeSolvers } from '../node-solvers.js';

/**
 * In a cycle no future is the last, so none gets its first cut from a backward pass. Each pool gets a constant one
 * instead: the largest floors L with L[pool] <= the sum of p (the branch's least cost at any state + L[its future]).
 */
export function addFloors(nodes: NodeSolvers): void {
  const { graph, solvers, store } = nodes;
  const pools = graph.futures.flatMap((_, future) => nodes.poolsOf(future));
  const places = new Map(pools.map((pool, place) => [pool, place]));
  const leastCost = leastCosts(nodes);
  const rows = pools.map((pool, place) => {
    const entries = new Map([[place, 1]]);
    let upper = 0;
    for (const branch of nodes.branchesIn(pool).branches.filter(({ probability }) => probability > 0)) {
      upper += branch.probability * leastCost(pool.future, branch);
      for (const later of nodes.poolsOf(branch.next).map((other) => places.get(other) ?? 0))
        entries.set(later, (entries.get(later) ?? 0) - branch.probability);
    }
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
      store.learn(pool, 'optimality', filled(pool.optimality.width + 1, 0).with(0, lp.primal[place])),
    );
  } finally {
    lp.dispose();
  }
}

function leastCosts({ cursors, solvers, graph, boxes }: NodeSolvers): (future: number, branch: Branch) => number {
  const lp = new ReusableMip(solvers);
  return (future, branch) => {
    const { model, constant } = treeForm(cursors, [{ ...ROOT_NODE, ...branch }]);
    model.columnLower.set(boxes[future].lower);
    model.columnUpper.set(boxes[future].upper);
    const { objective } = lp.solve(relaxed(model), { relativeGap: 0 });
    if (objective === -Infinity) throw new Error(unboundedInCycle(graph.stages[branch.stage].name));
    // Any floor holds for a node that no state makes feasible.
    return objective === Infinity ? 0 : constant + objective;
  };
}
