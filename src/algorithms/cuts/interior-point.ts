/**
 * The master's points lie on its feasibility cuts, and so near a curved boundary they may stay outside for hundreds of
 * passes. A point well inside all cuts is soon feasible, and gives a stabiliser its centre (Elzinga and Moore).
 */
import { extendModel } from '../../model/extend-model.js';
import { relaxed, type LinearModel } from '../../model/linear-model.js';
import type { Solvers } from '../../solver/solver.js';
import type { Cut } from '../contracts/fields.js';

/** A cut is met with a margin of up to this share of its terms, and this share of the most that all cuts allow. */
const MARGIN = { most: 1, taken: 0.5 };

/** The cheapest point with that margin. The terms are measured at `near`, so units do not matter. */
export function pointInside(
  first: LinearModel,
  cuts: readonly Cut[],
  near: Float64Array,
  solvers: Solvers,
): Float64Array | undefined {
  const margin = first.cost.length;
  const rows = cuts.map(({ constant, gradient }) => {
    const terms = gradient.reduce((total, slope, j) => total + Math.abs(slope * near[j]), Math.abs(constant));
    return { entries: [...gradient.entries(), [margin, terms] as const], lower: -Infinity, upper: -constant };
  });
  const lp = solvers.lp(extendModel(relaxed(first), [{ cost: -1, lower: 0, upper: MARGIN.most }], rows));
  try {
    const { cost, columnLower, columnUpper } = lp.model;
    cost.fill(0, 0, margin);
    if (lp.solve() !== 'optimal') return undefined;
    const deepest = lp.primal.slice(0, margin);
    columnLower[margin] = columnUpper[margin] = MARGIN.taken * lp.primal[margin];
    cost.set(first.cost);
    return lp.solve() === 'optimal' ? lp.primal.slice(0, margin) : deepest;
  } finally {
    lp.dispose();
  }
}
