import type { LinearModel } from '../../../model/linear-model.js';
import type { SparseMatrix } from '../../../model/matrix.js';

/** A row's upper side is sign * activity <= side with the sign 1, and its lower side the same with -1. */
export const SIDES = [1, -1] as const;

export function sideOf({ rowLower, rowUpper }: LinearModel, row: number, sign: number): number {
  return sign > 0 ? rowUpper[row] : -rowLower[row];
}

/** A term this large counts as infinite: taking it out of a sum again would lose the other terms' digits. */
export const FAR_TERM = 1e8;

/** The least and the most that each row's terms can sum to, with the infinite terms counted apart. */
export class Activities {
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  private readonly openBelow: Int32Array;
  private readonly openAbove: Int32Array;

  /** The bounds are copied, so later changes to them do not show. */
  constructor(
    { rows, starts, indices, values }: SparseMatrix,
    private readonly lower: Float64Array,
    private readonly upper: Float64Array,
  ) {
    [this.lower, this.upper] = [lower.slice(), upper.slice()];
    [this.least, this.most] = [new Float64Array(rows), new Float64Array(rows)];
    [this.openBelow, this.openAbove] = [new Int32Array(rows), new Int32Array(rows)];
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const low = this.leastTerm(indices[k], values[k]);
        const high = -this.leastTerm(indices[k], -values[k]);
        if (low === -Infinity) this.openBelow[i]++;
        else this.least[i] += low;
        if (high === Infinity) this.openAbove[i]++;
        else this.most[i] += high;
      }
    }
  }

  /** The least of `sign` times the row, without the term `value` * `column` if that is given. */
  leastOf(row: number, sign: number, column = 0, value = 0): number {
    const own = this.leastTerm(column, sign * value);
    const open = (sign > 0 ? this.openBelow : this.openAbove)[row] - Number(own === -Infinity);
    if (open > 0) return -Infinity;
    return (sign > 0 ? this.least[row] : -this.most[row]) - (own === -Infinity ? 0 : own);
  }

  private leastTerm(column: number, value: number): number {
    if (value === 0) return 0;
    const term = value * (value > 0 ? this.lower : this.upper)[column];
    return Math.abs(term) < FAR_TERM ? term : -Infinity;
  }
}
