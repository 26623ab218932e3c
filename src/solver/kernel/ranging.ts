import type { ShiftLimit } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import type { Tableau } from './tableau.js';

/** A move counts as this many times its size, since it and the room for it are both rounded. */
const WITH_ROUNDING = 1 + 16 * Number.EPSILON;

/** How the basic values of an optimal tableau follow shifts in the sides of some rows. */
export class Ranging {
  private readonly rates: Float64Array;
  private readonly rises: Float64Array;
  private readonly falls: Float64Array;

  constructor(
    private readonly tableau: Tableau,
    readonly rows: Int32Array,
  ) {
    this.rates = new Float64Array(rows.length * tableau.m);
    [this.rises, this.falls] = [new Float64Array(tableau.m), new Float64Array(tableau.m)];
  }

  firstLimit(least: Float64Array, most: Float64Array): ShiftLimit | undefined {
    const { tableau, rows, rates, rises, falls } = this;
    const { m, n, basic, value, lower, upper, column } = tableau;
    for (let p = 0; p < m; p++) rises[p] = falls[p] = 0;
    for (let k = 0; k < rows.length; k++) {
      if (least[k] === 0 && most[k] === 0) continue;
      tableau.computeColumn(n + rows[k]);
      for (let p = 0, scale = tableau.matrix.rowScale[rows[k]]; p < m; p++) {
        const rate = (rates[k * m + p] = -scale * column[p]);
        rises[p] += rate * (rate > 0 ? most[k] : least[k]);
        falls[p] -= rate * (rate > 0 ? least[k] : most[k]);
      }
    }

    let worst = -1;
    let room = 0;
    for (let p = 0, largest = 0; p < m; p++) {
      const j = basic[p];
      const above = WITH_ROUNDING * rises[p] - (upper[j] - value[j]);
      const below = WITH_ROUNDING * falls[p] - (value[j] - lower[j]);
      const excess = Math.max(above, below);
      if (excess <= largest) continue;
      // The tolerance is that of the smallest size which the value may shift to.
      const size = Math.max(0, Math.abs(value[j]) - rises[p] - falls[p]);
      if (excess <= TOLERANCES.kernelPrimal * (1 + size)) continue;
      largest = excess;
      worst = p;
      room = (above > below ? upper[j] : lower[j]) - value[j];
    }
    if (worst < 0) return undefined;

    let place = 0;
    for (let k = 0, widest = 0; k < rows.length; k++) {
      const spread = Math.abs(rates[k * m + worst]) * (most[k] - least[k]);
      if (spread > widest) [widest, place] = [spread, k];
    }
    return { place, shift: room / rates[place * m + worst] };
  }
}
