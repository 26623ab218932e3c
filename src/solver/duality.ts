import type { LinearModel } from '../model/linear-model.js';
import { maxNorm } from '../model/vectors.js';
import { TOLERANCES } from './tolerances.js';

/** A row's multiplier has no terms to be measured against, so this share of the largest stands in for them. */
const ROW_TERM_SHARE = TOLERANCES.dualZero ** 0.5;

/**
 * The lower bound that row multipliers y prove by weak duality: the minimum, over the bounds alone, of
 * (cost - A'y)'x + y's. Without costs, a positive value proves that the model is infeasible.
 */
export function dualBound(model: LinearModel, multipliers: Float64Array, cost?: Float64Array): number {
  const { starts, indices, values } = model.matrix;
  const reduced = cost?.slice() ?? new Float64Array(model.cost.length);
  const magnitude = reduced.map(Math.abs);
  // Multipliers that are all rounding noise can be told as such only against the costs.
  const largest = Math.max(maxNorm(multipliers), maxNorm(cost ?? []));
  let bound = 0;
  const add = (weight: number, lower: number, upper: number, scale: number): void => {
    const side = weight > 0 ? lower : upper;
    if (Number.isFinite(side)) bound += weight * side;
    else if (Math.abs(weight) > TOLERANCES.dualZero * scale + TOLERANCES.noise * largest) bound = -Infinity;
  };
  multipliers.forEach((multiplier, i) => {
    if (multiplier === 0) return;
    add(multiplier, model.rowLower[i], model.rowUpper[i], ROW_TERM_SHARE * largest);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      reduced[indices[k]] -= multiplier * values[k];
      magnitude[indices[k]] += Math.abs(multiplier * values[k]);
    }
  });
  reduced.forEach((weight, j) => add(weight, model.columnLower[j], model.columnUpper[j], magnitude[j]));
  return bound;
}

/** Whether some lower bound lies above its upper bound. */
export function hasCrossedBounds({ columnLower, columnUpper, rowLower, rowUpper }: LinearModel): boolean {
  return columnLower.some((lower, j) => lower > columnUpper[j]) || rowLower.some((lower, i) => lower > rowUpper[i]);
}
