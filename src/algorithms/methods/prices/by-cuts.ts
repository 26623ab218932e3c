import { filled, sum, typicalMagnitude } from '../../../model/vectors.js';
import type { Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import type { Weighing } from '../../contracts/policies.js';
import { Descent, GROWTH, policyOf, requireBounded, type Policy } from './descent.js';
import type { HeldTree } from './held-tree.js';
import { NodeLps, type NodeOptimum } from './node-lps.js';
import { multipliersOf } from './proofs.js';
import { supportOf, type Support } from './support.js';

/** The first box, as a share of each column's size. A small one meets only the pieces of the cost that matter. */
const FIRST_RADIUS = 1e-4;
/** A step that brings this share of what the cuts promised shows that the box may be larger. */
const GOOD_STEP = 0.5;
const MOST_PASSES = 3000;
const NO_STATE = filled(0, 0);

/**
 * Prices a tree of any size, one node's LP at a time. Benders's method in a box around the best decision finishes the
 * LP exactly, and the multipliers of the root's last LP then say how to combine the duals behind its cuts. The root
 * keeps the decision `start` if that is optimal.
 */
export function priceByCuts(
  tree: HeldTree,
  start: Float64Array,
  solvers: Solvers,
  weighing?: Weighing,
): Support | undefined {
  const lps = new NodeLps(tree, solvers);
  try {
    return finish(tree, new Descent(tree, lps, weighing), start);
  } finally {
    lps.dispose();
  }
}

function finish(tree: HeldTree, descent: Descent, start: Float64Array): Support | undefined {
  const { root } = tree;
  const stateOf = (columns: Float64Array): Float64Array => tree.stateAfter(root, NO_STATE, columns);
  const support = (policy: Policy, { proof }: NodeOptimum): Support | undefined =>
    supportOf(tree, columnsOf(policy), multipliersOf(tree, proof));
  let best = bestAfter(tree, descent, start);
  let radius = FIRST_RADIUS;

  for (let pass = 0; pass < MOST_PASSES && radius < Infinity; pass++) {
    const trial = requireBounded(descent.solve(root, NO_STATE, boxAround(stateOf(best?.columns ?? start), radius)));
    if (trial.status === 'infeasible') {
      radius *= GROWTH;
      continue;
    }
    const promised = best ? best.value - trial.value : Infinity;
    const noise = TOLERANCES.exactGap * (best?.magnitude ?? 0);
    if (best && promised <= noise) {
      if (trial.isConfined) {
        radius *= GROWTH;
        continue;
      }
      const found = support(best, trial);
      if (found?.isTight) return found;
    }

    const outlook = descent.explore(root, stateOf(trial.columns));
    if (!outlook) continue;
    const policy = policyOf(trial, outlook);
    const isExact = outlook.isSettled && !outlook.isNews;
    if (isExact && !trial.isConfined) return support(policy, trial);
    const gain = best ? best.value - policy.value : Infinity;
    if (trial.isConfined && (isExact || gain >= GOOD_STEP * promised)) radius *= GROWTH;
    if (gain > noise) best = policy;
  }
  return undefined;
}

/** The best policy that begins with a decision, unless there is none. */
function bestAfter(tree: HeldTree, descent: Descent, columns: Float64Array): Policy | undefined {
  const { atPoint, constant } = tree.load(tree.root, NO_STATE);
  const terms = atPoint.model.cost.map((cost, j) => cost * columns[j]);
  const own = { columns, cost: constant + sum(terms), magnitude: sum(terms.map(Math.abs)) };
  const state = tree.stateAfter(tree.root, NO_STATE, columns);
  let outlook = descent.explore(tree.root, state);
  for (let pass = 0; pass < MOST_PASSES && outlook?.isSettled === false; pass++)
    outlook = descent.explore(tree.root, state);
  return outlook && policyOf(own, outlook);
}

function boxAround(center: Float64Array, radius: number): Box {
  const usual = typicalMagnitude(center.filter((x) => Math.abs(x) > TOLERANCES.feasibility)) || 1;
  const side = (sign: number): Float64Array => center.map((x) => x + sign * radius * Math.max(Math.abs(x), usual));
  return { lower: side(-1), upper: side(1) };
}

/** In tree order. */
function columnsOf({ columns, below }: Policy): Float64Array[] {
  return [columns, ...below.flatMap(columnsOf)];
}
