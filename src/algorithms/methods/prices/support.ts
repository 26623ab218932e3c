import { multiply, type SparseMatrix } from '../../../model/matrix.js';
import { typicalMagnitude } from '../../../model/sizes/typical-magnitude.js';
import { concatenate, dot, filled, joined, maxNorm } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { HeldNode, HeldTree } from './held-tree.js';

/** A dual solution of the extensive form, node by node in tree order. */
export interface Multipliers {
  readonly rows: readonly Float64Array[];
  /** What each node's costs count for in the objective: its probability, unless a risk measure weighs it otherwise. */
  readonly costWeights: Float64Array;
}

/** Primal and dual solutions of the extensive form that prove each other optimal, as minimised. */
export interface Support extends Multipliers {
  readonly columns: readonly Float64Array[];
  readonly reducedCosts: readonly Float64Array[];
  /** The objective, and the magnitude of its terms. */
  readonly objective: number;
  readonly magnitude: number;
  /** Whether they are complementary in every node on its own scale, however rare it is, and not only in expectation. */
  readonly isTight: boolean;
}

/** Sums, each beside the sum of its terms' magnitudes, against which its noise is judged. */
export interface Sums {
  readonly values: Float64Array;
  readonly terms: Float64Array;
}

/** The reduced costs cost - matrix' multipliers. */
export function reduce(cost: Float64Array, matrix: SparseMatrix, multipliers: Float64Array): Sums {
  const [values, terms] = [cost.slice(), cost.map(Math.abs)];
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.starts[i]; multipliers[i] !== 0 && k < matrix.starts[i + 1]; k++) {
      const term = multipliers[i] * matrix.values[k];
      values[matrix.indices[k]] -= term;
      terms[matrix.indices[k]] += Math.abs(term);
    }
  }
  return { values, terms };
}

/** How far a value is from the bound that a multiplier of this sign belongs to, beyond what a solver may leave. */
function slackFor(multiplier: number, value: number, lower: number, upper: number, size: number): number {
  return Math.max(0, (multiplier > 0 ? value - lower : upper - value) - TOLERANCES.kernelResidual * (1 + size));
}

/**
 * Recomputes the reduced costs from the problem's own data, clears them of noise, and checks the optimality conditions.
 * The duality gap is the sum of each multiplier times the slack of its bound, and is infinite if one has the wrong sign.
 * Nothing is returned unless that gap is closed.
 */
export function supportOf(
  tree: HeldTree,
  columns: readonly Float64Array[],
  { rows: given, costWeights }: Multipliers,
): Support | undefined {
  const rows: Float64Array[] = [];
  const reducedCosts: Float64Array[] = [];
  const gaps = filled(tree.nodes.length, 0);
  const largestDual = given.reduce((most, own) => Math.max(most, maxNorm(own)), 0);
  const typicalCost = typicalMagnitude(joined(tree.graph.stages.map(({ problem }) => problem.core.cost))) || 0;
  let [objective, magnitude] = [0, 0];

  /** Returns what the node and all below it add to the reduced costs of its incoming state. */
  const check = (node: HeldNode, state: Float64Array): Sums => {
    const { index } = node;
    const [own, weight] = [columns[index], costWeights[index]];
    const after = tree.stateAfter(node, state, own);
    const later = { values: filled(after.length, 0), terms: filled(after.length, 0) };
    for (const child of node.children) addSums(later, check(child, after), (k) => k);

    const { atPoint, constant } = tree.load(node, state);
    const { model, tender, cursor } = atPoint;
    const activities = multiply(model.matrix, own);
    // A node without costs has no scale of its own, and all of its duals may be noise.
    const noise = TOLERANCES.noise * (weight > 0 ? maxNorm(given[index]) : largestDual);
    rows[index] = given[index].map((dual, i) => {
      if (Math.abs(dual) <= noise) return 0;
      const size = Math.abs(activities[i]) + Math.abs(tender[i]);
      const slack = slackFor(dual, activities[i], model.rowLower[i], model.rowUpper[i], size);
      // If such a dual is more than noise, the reduced costs will show that it is missing.
      if (slack === Infinity) return 0;
      gaps[index] += Math.abs(dual) * slack;
      return dual;
    });

    const costs = model.cost.map((cost) => weight * cost);
    const incoming = reduce(filled(state.length, 0), cursor.technologyMatrix, rows[index]);
    const local = reduce(costs, model.matrix, rows[index]);
    const all = { values: concatenate(incoming.values, local.values), terms: concatenate(incoming.terms, local.terms) };
    const outgoing = tree.outgoing(node);
    addSums(all, later, (k) => outgoing[k]);
    const usualCost = typicalMagnitude(costs) || (weight || 1) * typicalCost;
    const floor = TOLERANCES.kernelDual * usualCost + TOLERANCES.rayNoise * maxNorm(all.terms);
    reducedCosts[index] = own.map((value, j) => {
      const [reduced, terms] = [all.values[state.length + j], all.terms[state.length + j]];
      const slack = slackFor(reduced, value, model.columnLower[j], model.columnUpper[j], Math.abs(value));
      const zero = slack > 0 ? TOLERANCES.dualZero * terms + floor : TOLERANCES.cancelledConstant * terms;
      if (Math.abs(reduced) <= zero) return 0;
      gaps[index] += Math.abs(reduced) * slack;
      return reduced;
    });
    objective += weight * constant + dot(costs, own);
    magnitude += dot(costs.map(Math.abs), own.map(Math.abs));
    return { values: all.values.subarray(0, state.length), terms: all.terms.subarray(0, state.length) };
  };

  check(tree.root, filled(0, 0));
  const allowed = TOLERANCES.complementarity * magnitude;
  if (!(gaps.reduce((total, gap) => total + gap) <= allowed)) return undefined;
  const isTight = tree.nodes.every(({ index, weight }) => gaps[index] <= allowed * (weight || 1));
  return { columns, rows, reducedCosts, costWeights, objective, magnitude, isTight };
}

function addSums(target: Sums, { values, terms }: Sums, placeOf: (k: number) => number): void {
  for (let k = 0; k < values.length; k++) {
    target.values[placeOf(k)] += values[k];
    target.terms[placeOf(k)] += terms[k];
  }
}
