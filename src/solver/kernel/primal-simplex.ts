import { TOLERANCES } from '../tolerances.js';
import { DOWN, type Tableau, UP } from './tableau.js';

const { kernelPrimal: PRIMAL_TOLERANCE, pivot: PIVOT_TOLERANCE } = TOLERANCES;

/** The nonbasic variable whose reduced cost has the wrong sign by most, or -1 if the basis is dual feasible. */
function mostAttractive(tableau: Tableau, floor: number): number {
  const { found, reduced } = tableau;
  let best = -1;
  for (let k = tableau.findAttractive(floor) - 1; k >= 0; k--) {
    if (best < 0 || Math.abs(reduced[found[k]]) > Math.abs(reduced[best])) best = found[k];
  }
  return best;
}

/** Pivots from a primal feasible basis to an optimal one. Returns false on an unbounded ray, or if it stalls. */
export function primalSimplex(tableau: Tableau, floor: number): boolean {
  const { value, lower, upper, column, basic, support } = tableau;
  for (let budget = tableau.pivotBudget; budget > 0; budget--) {
    const entering = mostAttractive(tableau, floor);
    if (entering < 0) return true;
    const direction = tableau.reduced[entering] < 0 ? UP : DOWN;
    tableau.computeColumn(entering);
    const room = (p: number): number =>
      direction * column[p] > 0 ? value[basic[p]] - lower[basic[p]] : upper[basic[p]] - value[basic[p]];

    let reach = Infinity;
    for (let k = 0; k < support.count; k++) {
      const p = support.indices[k];
      const size = Math.abs(column[p]);
      if (size > PIVOT_TOLERANCE) reach = Math.min(reach, (Math.max(room(p), 0) + PRIMAL_TOLERANCE / 2) / size);
    }
    const width = upper[entering] - lower[entering];
    if (width <= reach) {
      if (width === Infinity) return false;
      tableau.advance(entering, direction * width);
      value[entering] = direction === UP ? upper[entering] : lower[entering];
      tableau.move[entering] = -direction;
      continue;
    }
    let position = -1;
    let largest: number = PIVOT_TOLERANCE;
    for (let k = 0; k < support.count; k++) {
      const p = support.indices[k];
      const size = Math.abs(column[p]);
      if (size > largest && room(p) <= reach * size) largest = Math.abs(column[(position = p)]);
    }
    if (position < 0) return false;
    tableau.computeRow(position);
    const bound = (direction * column[position] > 0 ? lower : upper)[basic[position]];
    if (!tableau.pivot(position, entering, bound)) return false;
  }
  return false;
}
