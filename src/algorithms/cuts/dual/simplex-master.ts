import type { LinearModel } from '../../../model/linear-model.js';
import { MatrixBuilder, transpose } from '../../../model/matrix.js';
import { clamp, dot, maxNorm, rowOf, sum, type Span } from '../../../model/vectors.js';
import { SolverError, type LpSolver, type Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import type { DualQuery } from '../../contracts/queries.js';

/** How the box grows until it satisfies the rays. Past `most`, its size is not why the master fails. */
const WIDENING = { factor: 10, most: 1e12 };

/**
 * The Dantzig-Wolfe master: mixtures of each bundle's columns that agree on z. Straying from z costs the box's
 * half-width, which keeps the multipliers within that of the centre. With `raysOnly` nothing may stray, and z is a
 * direction in the unit box.
 */
export function dantzigWolfe(query: DualQuery, raysOnly: boolean): LinearModel {
  const { columns, probabilities, center, steps } = query;
  const { width: n, nodes, starts } = Sharing.ofQuery(query);
  const matrix = new MatrixBuilder();
  const cost: number[] = [];
  const lower: number[] = [];
  const upper: number[] = [];
  const endColumn = (value: number, low: number, high: number): void => {
    matrix.endRow();
    cost.push(value);
    lower.push(low);
    upper.push(high);
  };
  columns.forEach(({ points, costs, convexity }, b) =>
    costs.forEach((value, k) => {
      const point = rowOf(points, k, n);
      point.forEach((coordinate, j) => coordinate !== 0 && matrix.add(b * (n + 1) + j, coordinate));
      if (convexity[k]) matrix.add(b * (n + 1) + n, 1);
      endColumn(probabilities[b] * (value + dot(point, rowOf(center, b, n))), 0, Infinity);
    }),
  );
  nodes.forEach(({ bundles: [from, to], slots }, node) => {
    for (let j = slots[0]; j < slots[1]; j++) {
      for (let b = from; b < to; b++) matrix.add(b * (n + 1) + j, -1);
      endColumn(0, raysOnly ? -1 : -Infinity, raysOnly ? 1 : Infinity);
      for (let k = 2 * from; k < 2 * to && !raysOnly; k++) {
        matrix.add((k >> 1) * (n + 1) + j, k % 2 ? 1 : -1);
        endColumn(probabilities[k >> 1] * steps[starts[node] + j - slots[0]], 0, Infinity);
      }
    }
  });
  const rhs = new Float64Array(columns.length * (n + 1)).map((_, i) => Number(i % (n + 1) === n && !raysOnly));
  return {
    cost: Float64Array.from(cost),
    columnLower: Float64Array.from(lower),
    columnUpper: Float64Array.from(upper),
    rowLower: rhs,
    rowUpper: rhs,
    matrix: transpose(matrix.build(rhs.length)),
  };
}

function withOptimum<Value>(model: LinearModel, solvers: Solvers, read: (lp: LpSolver) => Value): Value | undefined {
  const lp = solvers.lp(model);
  try {
    return lp.solve() === 'optimal' ? read(lp) : undefined;
  } finally {
    lp.dispose();
  }
}

/** The cutting-plane step. A box too small to satisfy the rays leaves the master unbounded, and is widened. */
export function solveBySimplex(
  query: DualQuery,
  solvers: Solvers,
): { multipliers: Float64Array; mixture: Float64Array } {
  const { center, probabilities, columns } = query;
  const n = center.length / columns.length;
  for (let widening = 1; ; widening *= WIDENING.factor) {
    const model = dantzigWolfe({ ...query, steps: query.steps.map((step) => widening * step) }, false);
    const solution = withOptimum(model, solvers, ({ duals, primal }) => ({
      multipliers: center.map((value, k) => value - duals[k + Math.floor(k / n)] / probabilities[Math.floor(k / n)]),
      mixture: primal.slice(0, sum(columns.map(({ costs }) => costs.length))),
    }));
    if (solution) return solution;
    if (widening > WIDENING.most) throw new SolverError('HiGHS failed on the dual master', model);
  }
}

/** Whether some direction is a ray of every bundle that it moves, and improves their expected cost. */
export function raysImprove(query: DualQuery, solvers: Solvers): boolean {
  const hasRays = query.columns.map(({ convexity }) => convexity.includes(0));
  const sharers: Span[] = query.tree?.map(({ bundles }) => bundles) ?? [[0, hasRays.length]];
  if (!sharers.some((bundles) => hasRays.slice(...bundles).every(Boolean))) return false;
  const steepest = maxNorm(query.columns.map(({ costs, convexity }) => maxNorm(costs.filter((_, k) => !convexity[k]))));
  const model = dantzigWolfe({ ...query, center: new Float64Array(query.center.length) }, true);
  return (
    (withOptimum(model, solvers, ({ objective }) => objective) ?? -Infinity) <
    -TOLERANCES.feasibility * clamp(steepest, TOLERANCES.feasibility, 1)
  );
}
