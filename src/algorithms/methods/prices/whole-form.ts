import { StageCursors, treeForm } from '../../../model/graph/tree-form.js';
import { relaxed } from '../../../model/linear-model.js';
import { dot, filled } from '../../../model/vectors.js';
import type { Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { proveInfeasible } from '../../recourse/scenarios/infeasibility.js';
import { rarestOf, scaleForRarest } from '../../recourse/scenarios/subtrees.js';
import type { HeldTree } from './held-tree.js';
import { supportOf, type Support } from './support.js';

/** Prices a tree by its extensive form. The root keeps the decision `start` if that is optimal. */
export function priceWholeForm(tree: HeldTree, start: Float64Array, solvers: Solvers): Support | undefined {
  const { nodes } = tree;
  const { model, columnStarts, rowStarts } = treeForm(new StageCursors(tree.graph), nodes);
  for (const node of nodes) tree.hold(node, model, columnStarts[node.index]);
  const weights = nodes.map(({ weight }) => weight);
  const scale = scaleForRarest(model, rarestOf(weights));
  const lp = solvers.lp(relaxed({ ...model, cost: model.cost.map((cost) => scale * cost) }));
  const byNode = (values: Float64Array, starts: Int32Array): Float64Array[] =>
    nodes.map(({ index }) => values.slice(starts[index], starts[index + 1]));
  try {
    const status = lp.solve();
    if ((status === 'infeasible' ? proveInfeasible(lp, filled(model.matrix.rows, 0), solvers) : status) !== 'optimal')
      return undefined;
    const duals = lp.duals.map((dual) => dual / scale);
    const multipliers = { rows: byNode(duals, rowStarts), costWeights: Float64Array.from(weights) };
    const optimum = byNode(lp.primal, columnStarts);
    const asGood = lp.objective + TOLERANCES.exactGap * dot(lp.model.cost.map(Math.abs), lp.primal.map(Math.abs));

    model.columnLower.set(start);
    model.columnUpper.set(start);
    const stays = lp.solve() === 'optimal' && lp.objective <= asGood;
    const kept = stays ? supportOf(tree, byNode(lp.primal, columnStarts).with(0, start), multipliers) : undefined;
    return kept?.isTight ? kept : (supportOf(tree, optimum, multipliers) ?? kept);
  } finally {
    lp.dispose();
  }
}
