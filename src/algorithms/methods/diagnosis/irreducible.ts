import type { LinearModel } from '../../../model/linear-model.js';
import { sequence } from '../../../model/vectors.js';

/**
 * Of items that conflict, some that still do and of which none can be left out. It takes about k log(n / k) tests
 * for k of n items, and prefers earlier ones (Junker's QuickXplain).
 */
export function irreducible(items: readonly number[], conflict: (subset: readonly number[]) => boolean): number[] {
  const needed = (kept: readonly number[], open: readonly number[], untested: boolean): number[] => {
    if (untested && conflict(kept)) return [];
    if (open.length <= 1) return [...open];
    const [early, late] = [open.slice(0, open.length >> 1), open.slice(open.length >> 1)];
    const ofLate = needed([...kept, ...early], late, true);
    return [...needed([...kept, ...ofLate], early, ofLate.length > 0), ...ofLate];
  };
  return needed([], items, true);
}

export function irreducibleRows(model: LinearModel, isInfeasible: (model: LinearModel) => boolean): number[] {
  return irreducible(sequence(0, model.matrix.rows), (some) => {
    const kept = new Set(some);
    const rowLower = model.rowLower.map((bound, i) => (kept.has(i) ? bound : -Infinity));
    const rowUpper = model.rowUpper.map((bound, i) => (kept.has(i) ? bound : Infinity));
    return isInfeasible({ ...model, rowLower, rowUpper });
  });
}
