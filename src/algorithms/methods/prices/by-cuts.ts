import type { LinearModel } from '../../../model/linear-model.js';
import { typicalMagnitude } from '../../../model/sizes/typical-magnitude.js';
import { addScaled, clamp, dot, filled, gather, maxNorm, sum } from '../../../model/vectors.js';
import type { LpSolver, Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Risk } from '../../contracts/fields.js';
import { GOOD_RATIO } from '../../cuts/stabilizers/trust-region.js';
import { Leniency } from '../nested/leniency.js';
import { NestedPass, NO_STATE } from '../nested/nested-pass.js';
import { blendsBelow, Proofs, type Blend, type Proof } from '../nested/proofs.js';
import type { Visit } from '../nested/visits.js';
import { HeldSolvers, type HeldBranch } from './held-solvers.js';
import type { HeldNode, HeldTree } from './held-tree.js';
import { reduce, supportOf, type Support } from './support.js';

/** The first box, as a share of each column's size. A small one meets only the pieces of the cost that matter. */
const FIRST_RADIUS = 1e-4;
const GROWTH = 4;
const MOST_PASSES = 3000;
const FALLS = "a node's cost falls without limit";
const MODE = { receding: false, costless: false, leniency: 1, tolerance: 0 };

/** A feasible decision for the root, and what a pass has made of it. */
interface Policy {
  readonly columns: Float64Array;
  readonly below: readonly Visit[];
  readonly value: number;
  /** Whether the pass has brought no cut, so that it would end the same way again. */
  readonly isExact: boolean;
}

/**
 * Prices a tree of any size, one node's LP at a time. The nested pass, in a box around the best decision, finishes the
 * LP exactly, and the multipliers of the root's last LP then say how to combine the duals behind its cuts. The root
 * keeps the decision `start` if that is optimal.
 */
export function priceByCuts(tree: HeldTree, start: Float64Array, solvers: Solvers, risk?: Risk): Support | undefined {
  const nodes = new HeldSolvers(tree, risk, solvers);
  try {
    return new Finish(tree, nodes).from(start);
  } finally {
    nodes.dispose();
  }
}

class Finish {
  private readonly proofs = new Proofs();
  private readonly pass: NestedPass;
  private readonly root: HeldBranch;
  private readonly leniency = new Leniency(1);
  private round = 0;

  constructor(
    private readonly tree: HeldTree,
    private readonly nodes: HeldSolvers,
  ) {
    this.pass = new NestedPass(nodes, this.proofs);
    this.root = nodes.branchOf(tree.root);
  }

  from(start: Float64Array): Support | undefined {
    let best = this.policyAfter(start);
    while (best?.isExact === false && this.round < MOST_PASSES) best = this.policyAfter(start);
    for (let radius = FIRST_RADIUS, steps = 0; steps < MOST_PASSES && radius < Infinity; steps++) {
      const trial = this.solveRoot(best?.columns ?? start, radius);
      const promised = best && trial ? best.value - trial.value : Infinity;
      const noise = best ? TOLERANCES.exactGap * this.magnitudeOf(best) : 0;
      if (!trial || (promised <= noise && trial.isConfined)) {
        radius *= GROWTH;
        continue;
      }
      const found = best && promised <= noise ? this.support(best, trial.proof) : undefined;
      if (found?.isTight) return found;
      const policy = this.policyAfter(trial.columns);
      if (!policy) continue;
      if (policy.isExact && !trial.isConfined) return this.support(policy, trial.proof);
      const gain = best ? best.value - policy.value : Infinity;
      if (trial.isConfined && (policy.isExact || gain >= GOOD_RATIO * promised)) radius *= GROWTH;
      if (gain > noise) best = policy;
    }
    return undefined;
  }

  /** Within a box around the centre's state. If that holds the optimum back, the proof is worth nothing. */
  private solveRoot(
    center: Float64Array,
    radius: number,
  ): { columns: Float64Array; value: number; proof: Proof; isConfined: boolean } | undefined {
    const { root, tree } = this;
    const outgoing = tree.outgoing(tree.root);
    const usual = typicalMagnitude(gather(center, outgoing).filter((x) => Math.abs(x) > TOLERANCES.feasibility)) || 1;
    const confine = (own: LinearModel): void => {
      root.confine?.(own);
      for (const j of outgoing) {
        const reach = radius * Math.max(Math.abs(center[j]), usual);
        const sides = [center[j] - reach, center[j] + reach].map((side) =>
          clamp(side, own.columnLower[j], own.columnUpper[j]),
        );
        [own.columnLower[j], own.columnUpper[j]] = sides;
      }
    };
    const lp = this.nodes.lpFor(root);
    const status = lp.solve({ ...root, confine }, NO_STATE, MODE);
    if (status === 'unbounded') throw new Error(FALLS);
    if (status === 'infeasible') return undefined;
    const isConfined = leansOnBox(lp.master.lp, tree.load(tree.root, NO_STATE).atPoint.model);
    return { columns: lp.solution.slice(), value: lp.value, proof: this.proofs.of(lp, root, 0, false), isConfined };
  }

  private policyAfter(columns: Float64Array): Policy | undefined {
    const { tree, nodes, root, leniency } = this;
    const [state, cuts] = [tree.stateAfter(tree.root, NO_STATE, columns), nodes.store.size];
    const below = this.pass.visitAll(root.next, state, { ...MODE, round: ++this.round, leniency: leniency.at(state) });
    if (below === 'unbounded') throw new Error(FALLS);
    if (below === 'infeasible') return void leniency.noteRefusal(state, nodes.lpFor(root));
    const { atPoint, constant } = tree.load(tree.root, NO_STATE);
    const value = constant + dot(atPoint.model.cost, columns) + sum(below.map(({ upper }) => upper));
    return { columns, below, value, isExact: nodes.store.size === cuts };
  }

  private magnitudeOf({ columns, below }: Policy): number {
    const { cost } = this.tree.load(this.tree.root, NO_STATE).atPoint.model;
    return dot(cost.map(Math.abs), columns.map(Math.abs)) + sum(below.map(({ upper }) => Math.abs(upper)));
  }

  /** Unfolds the policy and the root's proof into solutions of the extensive form. */
  private support(policy: Policy, proof: Proof): Support | undefined {
    const { nodes, graph } = this.tree;
    const columns = [policy.columns];
    const collect = ({ trail }: Visit): void => {
      for (const { decision, below } of trail) {
        if (decision) columns[(decision.branch as HeldBranch).node.index] = decision.columns;
        below.forEach(collect);
      }
    };
    policy.below.forEach(collect);
    const rows = nodes.map(({ stage }) => filled(graph.stages[stage].problem.core.matrix.rows, 0));
    const costWeights = filled(nodes.length, 0);
    const spread = ({ index }: HeldNode, blend: Blend): void => {
      for (const [own, weight] of blend) {
        addScaled(rows[index], weight, own.rows);
        if (!own.isRay) costWeights[index] += weight;
      }
      for (const [place, below] of blendsBelow(blend)) spread(this.nodes.childrenOf(index)[place].node, below);
    };
    spread(this.tree.root, new Map([[proof, 1]]));
    return supportOf(this.tree, columns, { rows, costWeights });
  }
}

/** Whether some column has a reduced cost at a bound that is not its own. */
function leansOnBox({ model, duals, primal }: LpSolver, { columnLower, columnUpper }: LinearModel): boolean {
  const { values, terms } = reduce(model.cost, model.matrix, duals);
  const floor = TOLERANCES.noise * maxNorm(terms);
  return columnLower.some((lower, j) => {
    if (Math.abs(values[j]) <= TOLERANCES.kernelDual * terms[j] + floor) return false;
    const [side, own] = values[j] > 0 ? [model.columnLower[j], lower] : [model.columnUpper[j], columnUpper[j]];
    return side !== own && Math.abs(primal[j] - side) <= TOLERANCES.samePoint * (1 + Math.abs(side));
  });
}
