import type { LinearModel } from '../../model/linear-model.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { maxNorm } from '../../model/vectors.js';

/**
 * How far HiGHS's word on a MIP can be taken. Its presolve and cuts take an integer within 1e-6 as whole, and a column
 * within 1e-6 of a bound as on it; beside a big M or a penalty that is a real quantity, and true optima are cut off.
 */
export type Hazard = 'none' | 'wide' | 'extreme';

/** From these ratios of a coefficient to its row, or of a cost to the ordinary ones. */
const RATIOS = { wide: 1e4, extreme: 1e7 };

/** Tiny coefficients are noise as often as not, and do no such harm. So a row counts as having none below one. */
export function widestRow({ matrix: { rows, starts, values } }: LinearModel): number {
  let widest = 1;
  for (let i = 0; i < rows; i++) {
    let [least, most] = [Infinity, 0];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const size = Math.abs(values[k]);
      if (size > most) most = size;
      if (size > 0 && size < least) least = size;
    }
    widest = Math.max(widest, most / Math.max(least, 1));
  }
  return widest;
}

export function hazardOf(rowRatio: number, cost: Float64Array): Hazard {
  const middle = typicalMagnitude(cost);
  const ratio = Math.max(rowRatio, maxNorm(cost) / (typicalMagnitude(cost, middle) || middle) || 0);
  return ratio >= RATIOS.extreme ? 'extreme' : ratio >= RATIOS.wide ? 'wide' : 'none';
}
