import type { ExtensiveForm } from '../../../model/extensive-form.js';
import { END } from '../../../model/graph/graph.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import { unfold, type TreeNode } from '../../../model/graph/tree.js';
import type { LinearModel } from '../../../model/linear-model.js';
import { gather, joined, maxNorm } from '../../../model/vectors.js';
import type { MipResult, OneOffOptions, Solvers } from '../../../solver/solver.js';

/** Costs are scaled up no further than this, from where HiGHS's duals grow too large for its tolerance. */
const LARGEST_COST = 1e7;

/** The costs of a node this likely are still well clear of that tolerance. */
const COMMON_WEIGHT = 1 / 128;

export function rarestOf(weights: readonly number[]): number {
  return weights.reduce((least, weight) => (weight > 0 ? Math.min(least, weight) : least), 1);
}

/** The power of two by which costs are multiplied, so that a node of this weight weighs about one. */
export function scaleForRarest({ cost }: LinearModel, rarest: number): number {
  if (rarest >= COMMON_WEIGHT) return 1;
  const most = Math.min(1 / rarest, LARGEST_COST / maxNorm(cost), Number.MAX_VALUE);
  let scale = 1;
  while (2 * scale <= most) scale *= 2;
  return scale;
}

/**
 * Solves a tree's form. A rare node's costs would fall below HiGHS's tolerance, which is absolute, so all are scaled
 * until the rarest weighs about one. Where the largest cost forbids that, the tolerance is tightened as well.
 */
export function solveTreeForm(
  { model, constant }: ExtensiveForm,
  nodes: readonly TreeNode[],
  options: OneOffOptions,
  solvers: Solvers,
): MipResult {
  const rarest = rarestOf(nodes.map(({ weight }) => weight));
  const scale = scaleForRarest(model, rarest);
  const unscaled = (result: MipResult): MipResult => ({
    ...result,
    objective: result.objective / scale,
    bound: result.bound / scale,
    duals: result.duals?.map((dual) => dual / scale),
  });
  const { absoluteGap = 0, onProgress } = options;
  return unscaled(
    solvers.solveOnce(
      { ...model, cost: model.cost.map((cost) => scale * cost) },
      {
        ...options,
        constant: scale * constant,
        absoluteGap: scale * absoluteGap,
        fineCosts: LARGEST_COST * rarest < maxNorm(model.cost),
        onProgress: onProgress && ((progress) => onProgress(unscaled(progress))),
      },
    ),
  );
}

/** The outgoing states of a form's inner nodes, the root aside, in its order. */
export function statesInForm({ states }: TreeForm, nodes: readonly TreeNode[], solution: Float64Array): Float64Array {
  return joined(
    nodes.flatMap(({ next, depth }, n) => (next === END || depth === 0 ? [] : [gather(solution, states[n])])),
  );
}

/** A node and all below it, with the costs that they have once it is reached, at an incoming state. */
export function subtreeForm(
  cursors: StageCursors,
  top: TreeNode,
  state: Float64Array,
): { form: TreeForm; nodes: TreeNode[] } {
  const nodes = [...unfold(cursors.graph, [{ ...top, weight: 1 }])];
  const form = treeForm(cursors, nodes);
  form.model.columnLower.set(state);
  form.model.columnUpper.set(state);
  return { form, nodes };
}
