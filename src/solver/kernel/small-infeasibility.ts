import { TOLERANCES } from '../tolerances.js';
import type { Tableau } from './tableau.js';

/**
 * Whether a reduced cost has the wrong sign by too little for the tolerance, and yet by much against the terms that
 * it stands among. That share is the same under any scaling, so a poor scaling cannot pass a wrong basis as optimal.
 */
export function hasSmallDualInfeasibility(tableau: Tableau): boolean {
  const { n, cost, reduced, found } = tableau;
  const { byRow, byColumn } = tableau.matrix;
  const matters = (term: number, column: number): boolean => {
    let magnitude = Math.abs(cost[column]);
    for (let k = byColumn.starts[column]; k < byColumn.starts[column + 1]; k++) {
      magnitude += Math.abs(byColumn.values[k] * reduced[n + byColumn.indices[k]]);
    }
    return Math.abs(term) > TOLERANCES.dualZero * magnitude;
  };
  for (let f = tableau.findAttractive(TOLERANCES.kernelFineDual) - 1; f >= 0; f--) {
    const variable = found[f];
    if (variable < n && matters(reduced[variable], variable)) return true;
    if (variable < n) continue;
    for (let k = byRow.starts[variable - n]; k < byRow.starts[variable - n + 1]; k++) {
      if (matters(reduced[variable] * byRow.values[k], byRow.indices[k])) return true;
    }
  }
  return false;
}
