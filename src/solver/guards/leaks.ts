import type { LinearModel } from '../../model/linear-model.js';
import { TOLERANCES } from '../tolerances.js';

/**
 * A column that is integral only within a tolerance can still open a big-M row: 1e-7 times 1e7 is a whole unit.
 * Returns the column whose rounding breaks a row most, or -1 if the rounded solution is as good as the one given.
 */
export function leakingColumn({ matrix, integer, rowLower, rowUpper }: LinearModel, solution: Float64Array): number {
  if (!integer?.some((flag, j) => flag === 1 && !Number.isInteger(solution[j]))) return -1;
  const { starts, indices, values } = matrix;
  let worst = { column: -1, leak: 0 };
  for (let i = 0; i < matrix.rows; i++) {
    let activity = 0;
    let shift = 0;
    let allowed = TOLERANCES.feasibility;
    let own = { column: -1, leak: 0 };
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const column = indices[k];
      const term = values[k] * solution[column];
      activity += term;
      allowed += Math.abs(term) * (integer[column] ? TOLERANCES.noise : TOLERANCES.feasibility);
      const change = integer[column] ? values[k] * (Math.round(solution[column]) - solution[column]) : 0;
      shift += change;
      if (Math.abs(change) > own.leak) own = { column, leak: Math.abs(change) };
    }
    const violation = (value: number): number => Math.max(0, rowLower[i] - value, value - rowUpper[i]);
    if (own.leak > worst.leak && violation(activity + shift) - violation(activity) > allowed) worst = own;
  }
  return worst.column;
}
