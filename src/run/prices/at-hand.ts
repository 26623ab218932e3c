/** Where HiGHS has solved a whole LP, its duals are prices already, and a second solve would double the time. */
import type { Prices } from '../../algorithms/contracts/evidence-tasks.js';
import { HeldTree } from '../../algorithms/methods/prices/held-tree.js';
import { supportOf } from '../../algorithms/methods/prices/support.js';
import { graphOf } from '../../model/graph/build-graph.js';
import type { TreeNode } from '../../model/graph/tree.js';
import type { Problem } from '../../model/problem.js';
import { filled, joined } from '../../model/vectors.js';
import type { Result } from '../../protocol/results.js';

/** All nodes in tree order, in the user's terms. */
export type WholeOptimum = () => Iterable<{ node: TreeNode; columns: Float64Array; duals?: Float64Array }>;

const optima = new WeakMap<Result, WholeOptimum>();

export function keepOptimum(result: Result, optimum: WholeOptimum): void {
  optima.set(result, optimum);
}

/** Nothing, unless they meet the optimality conditions of the problem as stated. */
export function pricesAtHand(result: Result, problem: Problem): Omit<Prices, 'costs'> | undefined {
  const nodes = [...(optima.get(result)?.() ?? [])];
  const rows = nodes.flatMap(({ duals }) => (duals ? [duals] : []));
  if (nodes.length === 0 || rows.length < nodes.length) return undefined;
  const costWeights = Float64Array.from(nodes, ({ node }) => node.weight);
  const columns = nodes.map((node) => node.columns);
  const support = supportOf(new HeldTree(graphOf(problem), filled(0, 0)), columns, { rows, costWeights });
  if (!support?.isTight) return undefined;
  const { objective, magnitude } = support;
  const [rowDuals, reducedCosts] = [joined(support.rows), joined(support.reducedCosts)];
  return { kind: 'prices', objective, magnitude, columns: joined(columns), costWeights, rowDuals, reducedCosts };
}
