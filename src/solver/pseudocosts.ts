import { TOLERANCES } from './tolerances.js';

/** A gain counts as at least this share of the average, so that a zero on one side does not hide the other. */
const LEAST_GAIN = 1e-6;

/** How much the bound has risen, per unit of change, when each column was branched down or up. */
export class Pseudocosts {
  private readonly gains: Float64Array;
  private readonly counts: Float64Array;
  private totalGain = 0;
  private totalCount = 0;

  constructor(columns: number) {
    this.gains = new Float64Array(2 * columns);
    this.counts = new Float64Array(2 * columns);
  }

  record(column: number, up: boolean, gain: number): void {
    if (!Number.isFinite(gain)) return;
    this.gains[2 * column + Number(up)] += Math.max(gain, 0);
    this.counts[2 * column + Number(up)]++;
    this.totalGain += Math.max(gain, 0);
    this.totalCount++;
  }

  /** The fractional column with the best product of expected gains, or -1 if there is none. */
  choose(point: Float64Array, integer: Uint8Array, tolerance: number = TOLERANCES.integrality): number {
    const { gains, counts } = this;
    const average = this.totalGain > 0 ? this.totalGain / this.totalCount : 1;
    let best = -1;
    let bestScore = -1;
    for (let j = 0; j < integer.length; j++) {
      const fraction = point[j] - Math.floor(point[j]);
      if (fraction <= tolerance || fraction >= 1 - tolerance || integer[j] === 0) continue;
      const down = counts[2 * j] > 0 ? gains[2 * j] / counts[2 * j] : average;
      const up = counts[2 * j + 1] > 0 ? gains[2 * j + 1] / counts[2 * j + 1] : average;
      const score =
        Math.max(down * fraction, LEAST_GAIN * average) * Math.max(up * (1 - fraction), LEAST_GAIN * average);
      if (score > bestScore) {
        bestScore = score;
        best = j;
      }
    }
    return best;
  }
}
